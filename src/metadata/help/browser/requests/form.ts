import { messageOf } from '../../../../errors.js';
import type { RequestForm, UriVariable } from '../../request-types.js';
import { labelled, make, onSubmit, status } from '../dom.js';
import { curlLine } from './curl.js';
import { indented, send, type FilledRequest } from './send.js';
import { targetOf } from './target.js';

const MAX_BODY_ROWS = 14;

function variableControl({
  name,
  sample,
  typeName,
  options,
  isOptional,
}: UriVariable): HTMLInputElement | HTMLSelectElement {
  if (!options) {
    const placeholder = isOptional ? `${typeName}, omitted` : typeName;
    return make('input', { ariaLabel: name, value: sample, placeholder, spellcheck: false, autocapitalize: 'off' });
  }
  const choices = options.map((text) => new Option(text, text, false, text === sample));
  return make('select', { ariaLabel: name }, ...choices, ...(isOptional ? [new Option('Omitted', '')] : []));
}

function bodyEditor({ kind, sample }: NonNullable<RequestForm['body']>): {
  rows: HTMLElement[];
  read: () => FilledRequest['body'];
} {
  const value = kind === 'json' ? indented(sample, '  ') : sample;
  const rows = Math.min(value.split('\n').length + 1, MAX_BODY_ROWS);
  const area = make('textarea', {
    ariaLabel: 'Body',
    value,
    rows,
    wrap: 'off',
    spellcheck: false,
    autocapitalize: 'off',
  });
  if (kind === 'json') {
    return {
      rows: [labelled('Body', area)],
      read: () => ({ type: 'application/json', content: indented(area.value, '') }),
    };
  }
  const file = make('input', { ariaLabel: 'File', type: 'file' });
  file.oninput = () => (area.disabled = file.files!.length > 0);
  return {
    rows: [labelled('Body', area), labelled('or a file', file)],
    read: () => ({ type: 'application/octet-stream', content: file.files![0] ?? area.value }),
  };
}

function copyButton(source: HTMLElement): HTMLButtonElement {
  // Only a secure page has a clipboard. Elsewhere the selection is left for the user to copy.
  const onclick = (): void => {
    getSelection()?.selectAllChildren(source);
    navigator.clipboard?.writeText(source.textContent).catch(() => {});
  };
  return make('button', { type: 'button', onclick }, 'Copy the curl line');
}

/** The form for one operation, with a curl line that follows what is typed. */
export function requestForm(
  description: RequestForm,
  baseAddress: string,
  curlLogOn: string | undefined,
): HTMLFormElement {
  const { method, variables, repliesWithStream } = description;
  const inUri = variables.map((variable) => ({ ...variable, control: variableControl(variable) }));
  const body = description.body && bodyEditor(description.body);
  const curl = make('pre', { className: 'curl' });
  const copy = copyButton(curl);
  const obstacle = make('div');
  const button = make('button', { type: 'submit' }, 'Call');
  const form = make(
    'form',
    { autocomplete: 'off' },
    ...inUri.map(({ name, control }) => labelled(name, control)),
    ...(body?.rows ?? []),
    curl,
    obstacle,
    make('div', { className: 'row' }, button, copy),
  );

  const read = (): FilledRequest => {
    const given = inUri.filter(({ isOptional, control }) => !isOptional || control.value !== '');
    const texts = new Map(given.map(({ name, control }) => [name, control.value]));
    return { method, url: baseAddress + targetOf(description, texts), body: body?.read(), repliesWithStream };
  };
  const showCurl = (): void => {
    try {
      curl.textContent = curlLine(read(), curlLogOn);
      obstacle.replaceChildren();
    } catch (error) {
      obstacle.replaceChildren(status('bad', messageOf(error)));
    }
    curl.hidden = copy.hidden = obstacle.hasChildNodes();
  };
  showCurl();
  form.oninput = showCurl;
  const call = async (): Promise<HTMLElement[]> => send(read());
  onSubmit(form, () => call().catch((error) => [status('bad', `The call failed. ${messageOf(error)}`)]));
  return form;
}
