// The help page's script: a form for each operation, sent through our own client.
import { clientChannel, isFault, withOptions, type Interceptor, type Message } from 'channel-factory';
import { withoutSecrets } from '../../../reporting/secrets.js';
import type { OperationForm } from '../form-types.js';
import { sharedChannel } from './connection.js';
import { make, status } from './dom.js';
import { messageForm } from './message-form.js';
import { model } from './model.js';
import { sourceView, valuesView } from './xml-view.js';

const NO_REPLY: Message = { body: '' };
const currentChannel = sharedChannel(model.endpoint, showCallback);

/** Shows a callback on its card. If it has a reply, the user gives that in a form. */
async function showCallback({ action, body }: Message): Promise<Message> {
  const positionOf = (wanted?: string): number => model.callbacks.findIndex((each) => each.action === wanted);
  const at = positionOf(action) >= 0 ? positionOf(action) : positionOf('*');
  if (at < 0) return NO_REPLY;
  const { name, reply } = model.callbacks[at]!;
  const entry = make('div', { className: 'try' }, status('good', `${name} was called`), ...valuesView(body));
  document.querySelector(`[data-callback="${at}"]`)!.prepend(entry);
  if (!reply) return NO_REPLY;
  return new Promise((resolve) => {
    const form = messageForm(reply, 'Answer', async (answer) => {
      resolve(answer);
      form.replaceWith(status('muted', 'Answered.'));
      return [];
    });
    entry.append(form);
    entry.scrollIntoView({ block: 'nearest' });
  });
}

async function send(operation: OperationForm, request: Message, interceptor: Interceptor): Promise<HTMLElement[]> {
  const channel = currentChannel();
  const observed = withOptions(channel, { interceptors: [interceptor] });
  const start = performance.now();
  const reply = await (operation.isOneWay ? observed.send(request) : observed.request(request));
  if (operation.isTerminating) void clientChannel(channel).close();
  if (!reply) return [status('good', 'Sent. A one-way operation has no reply.')];
  const replied = status('good', `Replied in ${Math.round(performance.now() - start)} ms`);
  return [replied, ...valuesView(reply.body, operation.wrapper !== undefined)];
}

function failureView(error: unknown): HTMLElement[] {
  if (isFault(error)) return [status('bad', `Fault: ${error.reason}`), ...valuesView(error.detailXml ?? '')];
  return [status('bad', `The call failed. ${error instanceof Error ? error.message : String(error)}`)];
}

/** Makes a call, and gives its outcome followed by its messages. */
async function call(operation: OperationForm, request: Message, secrets: readonly string[]): Promise<HTMLElement[]> {
  const sources: HTMLElement[] = [];
  const showMessages: Interceptor = (each, next) => {
    each.observe(({ kind, toXml }) => {
      sources.unshift(sourceView(kind === 'request' ? 'Request XML' : 'Reply XML', withoutSecrets(toXml(), secrets)));
    });
    return next();
  };
  const outcome = await send(operation, request, showMessages).catch(failureView);
  return [...outcome, ...sources];
}

for (const panel of document.querySelectorAll<HTMLDetailsElement>('[data-operation]')) {
  const operation = model.operations[Number(panel.dataset.operation)]!;
  const addForm = (): void => panel.append(messageForm(operation, 'Call', (...filled) => call(operation, ...filled)));
  panel.hidden = false;
  if (panel.open) addForm();
  else panel.addEventListener('toggle', addForm, { once: true });
}
