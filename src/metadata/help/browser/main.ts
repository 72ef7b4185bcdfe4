// The help page's script: a form for each operation, sent through our own client.
import { clientChannel, isFault, withOptions, type Interceptor, type Message } from 'channel-factory';
import { messageOf } from '../../../errors.js';
import { withoutSecrets } from '../../../reporting/secrets.js';
import type { OperationForm } from '../form-types.js';
import { sharedChannel } from './connection.js';
import { make, status } from './dom.js';
import { fillFormSlots } from './form-slots.js';
import { messageForm } from './message-form.js';
import { model } from './model.js';
import { reveal, startNavigation } from './navigation.js';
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
  const slot = document.querySelector(`[data-callback="${at}"]`)!;
  slot.prepend(entry);
  reveal(slot.closest('.card')!);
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
  return [status('bad', `The call failed. ${messageOf(error)}`)];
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

fillFormSlots((position) => {
  const operation = model.operations[position]!;
  return messageForm(operation, 'Call', (...filled) => call(operation, ...filled));
});
startNavigation();
