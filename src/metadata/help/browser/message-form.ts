import type { Message } from 'channel-factory';
import type { MessageForm } from '../form-types.js';
import { labelled, make, onSubmit } from './dom.js';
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
  const form = make('form', { autocomplete: 'off' }, headers.view, body.view, button);
  if (asksForAction) form.prepend(labelled('Action', action));

  const read = (): Message => ({
    action: asksForAction ? action.value : description.action,
    headers: headers.editors.map(({ read }) => ({ xml: read('').content })).filter(({ xml }) => xml !== ''),
    body: (description.wrapper ? elementXml(description.wrapper, '', body.read) : body.read('')).content,
  });
  onSubmit(form, () => {
    const secrets = [...form.querySelectorAll<HTMLInputElement>('[type=password]')].map(({ value }) => value);
    return submit(read(), secrets.filter(Boolean));
  });
  return form;
}
