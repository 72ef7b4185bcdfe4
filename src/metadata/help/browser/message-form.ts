import type { Message } from 'channel-factory';
import type { MessageForm } from '../form-types.js';
import { labelled, make } from './dom.js';
import { fieldsEditor } from './editors.js';
import { elementXml } from './xml.js';

/** Takes a form's message and the secrets in it, and gives what to show below the form. It does not reject. */
type Submit = (message: Message, secrets: readonly string[]) => Promise<HTMLElement[]>;

/** The form for one message, with a button that says `label`. */
export function messageForm(description: MessageForm, label: string, submit: Submit): HTMLFormElement {
  const headers = fieldsEditor(description.headers, 0);
  const body = fieldsEditor(description.body, 0);
  const asksForAction = description.action === '*';
  const action = make('input', { ariaLabel: 'Action' });
  const button = make('button', { type: 'submit' }, label);
  const output = make('output');
  const form = make('form', { autocomplete: 'off' }, headers.view, body.view, button, output);
  if (asksForAction) form.prepend(labelled('Action', action));

  const read = (): Message => ({
    action: asksForAction ? action.value : description.action,
    headers: headers.editors.map(({ read }) => ({ xml: read('').content })).filter(({ xml }) => xml !== ''),
    body: (description.wrapper ? elementXml(description.wrapper, '', body.read) : body.read('')).content,
  });
  form.onsubmit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    output.replaceChildren();
    const secrets = [...form.querySelectorAll<HTMLInputElement>('[type=password]')].map(({ value }) => value);
    output.append(...(await submit(read(), secrets.filter(Boolean))));
    button.disabled = false;
  };
  return form;
}
