/** The half of the page's script that sends what a form holds, as any client would, and shows what comes back. */
export const CALL_SCRIPT = String.raw`
const INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';
const url = location.origin + (model.path ? location.pathname.replace(/\/*$/, '/') + model.path : location.pathname);
const parse = (xml) => new DOMParser().parseFromString(xml, 'text/xml').documentElement;
const child = (parent, name) => [...(parent?.children ?? [])].find((each) => each.localName === name);
const headerOf = (envelope, name) => child(child(envelope, 'Header'), name)?.textContent;
const status = (className, text) => make('p', { className }, text);
let calls = 0;

function securityHeader() {
  if (!model.security) return '';
  const time = (name, ms) => tag('u:' + name, '', new Date(Date.now() + ms).toISOString());
  const userName = tag('o:Username', '', textOf(document.getElementById('user-name')));
  return tag(
    'o:Security',
    ' s:mustUnderstand="1"' + attribute('xmlns:o', model.security.wsse) + attribute('xmlns:u', model.security.wsu),
    tag('u:Timestamp', '', time('Created', 0) + time('Expires', 300000)) +
      tag('o:UsernameToken', '', userName + tag('o:Password', '', textOf(document.getElementById('password')))),
  );
}

/** A form for one message. 'send' gets its action, and a function from addressing headers to its envelope. */
function messageForm(message, label, send) {
  const [headers, body] = [message.headers, message.body].map((fields) => fieldsEditor(fields, 0));
  const action = make('input', { ariaLabel: 'Action', value: message.action === '*' ? '' : message.action });
  const actionRow = make('div', { className: 'field' }, make('span', { className: 'mono' }, 'Action'), action);
  const submit = make('button', { type: 'submit' }, label);
  const output = make('output');
  const form = make('form', { autocomplete: 'off' }, actionRow, headers.view, body.view, submit, output);
  actionRow.hidden = message.action !== '*';
  const envelope = (addressing, isShown = false) => {
    hidesSecrets = isShown;
    const own = model.addressing ? tag('a:Action', '', escapeXml(action.value)) + addressing : '';
    const header = own + headers.read('').content + securityHeader();
    const { content } = message.wrapper ? element(message.wrapper, '', body.read) : body.read('');
    const namespaces = attribute('xmlns:s', model.envelope) + attribute('xmlns:i', INSTANCE);
    return tag(
      's:Envelope',
      namespaces + (model.addressing ? attribute('xmlns:a', model.addressing) : ''),
      (header && tag('s:Header', '', header)) + tag('s:Body', '', content),
    );
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    output.replaceChildren();
    try {
      output.append(...(await send(action.value, envelope)));
    } catch (error) {
      output.append(status('bad', 'The call failed. ' + error.message));
    }
    submit.disabled = false;
  };
  return form;
}

/** Names and values without the XML around them. */
function outline(node, indent = '') {
  const type = node.getAttributeNS(INSTANCE, 'type');
  const plain = [...node.attributes].filter((each) => each.namespaceURI !== INSTANCE && !/^xmlns\b/.test(each.name));
  const head = indent + node.localName + (type ? ' (' + type.split(':').pop() + ')' : '');
  const isNil = ['true', '1'].includes(node.getAttributeNS(INSTANCE, 'nil'));
  return [
    node.children.length > 0 ? head : head + ': ' + (isNil ? 'null' : node.textContent),
    ...plain.map((each) => indent + '  @' + each.localName + ': ' + each.value),
    ...[...node.children].map((each) => outline(each, indent + '  ')),
  ].join('\n');
}

function values(parent) {
  const text = [...(parent?.children ?? [])].map((each) => outline(each)).join('\n');
  return text ? [make('pre', { className: 'values' }, text)] : [];
}

const source = (title, xml) =>
  make('details', {}, make('summary', {}, title), make('pre', {}, xml.replace(/>(?=<[^/])/g, '>\n')));

function outcome(operation, { text, refusal }, ms) {
  const body = text && child(parse(text), 'Body');
  const fault = body && child(body, 'Fault');
  if (fault) {
    const reason = (child(fault, 'faultstring') ?? child(fault, 'Reason'))?.textContent;
    const detail = child(fault, 'detail') ?? child(fault, 'Detail');
    return [status('bad', 'Fault: ' + reason), ...values(detail), source('Reply XML', text)];
  }
  if (refusal) return [status('bad', refusal), ...(text ? [make('pre', {}, text)] : [])];
  if (operation.isOneWay && !text) return [status('good', 'Sent. A one-way operation has no reply.')];
  if (!body) return [status('bad', 'The reply is not XML that a browser can read.'), source('Reply', text)];
  const shown = values(operation.wrapper ? body.firstElementChild : body);
  return [status('good', 'Replied in ' + Math.round(ms) + ' ms'), ...shown, source('Reply XML', text)];
}

async function post(action, body) {
  const quoted = '"' + action.replace(/[^!#-~]/gu, encodeURIComponent) + '"';
  const headers = model.isSoap11
    ? { 'content-type': 'text/xml; charset=utf-8', soapaction: quoted }
    : { 'content-type': 'application/soap+xml; charset=utf-8' + (model.addressing ? '' : '; action=' + quoted) };
  const response = await fetch(url, { method: 'POST', headers, body });
  const refusal = response.ok ? undefined : 'HTTP ' + response.status + ' ' + response.statusText;
  return { text: await response.text(), refusal };
}

/** One WebSocket is one session, which all the forms share. */
let session;

function openSession() {
  const socket = new WebSocket(url.replace(/^http/, 'ws'), 'soap');
  const waiting = new Map();
  socket.binaryType = 'arraybuffer';
  socket.onmessage = ({ data }) => {
    const text = typeof data === 'string' ? data : new TextDecoder().decode(data);
    const envelope = parse(text);
    const id = headerOf(envelope, 'RelatesTo');
    if (id === undefined) showCallback(envelope, socket);
    waiting.get(id)?.resolve({ text });
    waiting.delete(id);
  };
  const opening = new Promise((resolve, reject) => {
    socket.onopen = () => resolve({ socket, waiting });
    socket.onclose = ({ reason }) => {
      if (session === opening) session = undefined;
      const error = new Error('The connection has closed. ' + reason);
      for (const call of [{ reject }, ...waiting.values()]) call.reject(error);
    };
  });
  return opening;
}

async function sendInSession(operation, id, xml) {
  const { socket, waiting } = await (session ??= openSession());
  socket.send(xml);
  const reply = operation.isOneWay ? {} : await new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
  if (operation.isTerminating) {
    session = undefined;
    socket.close(1000);
  }
  return reply;
}

function showCallback(envelope, socket) {
  const at = model.callbacks.findIndex(({ action }) => action === headerOf(envelope, 'Action'));
  if (at < 0) return;
  const { name, reply } = model.callbacks[at];
  const entry = make('div', { className: 'try' }, status('good', name + ' was called'), ...values(child(envelope, 'Body')));
  document.querySelector('[data-callback="' + at + '"]').prepend(entry);
  if (!reply) return;
  const form = messageForm(reply, 'Answer', (_, envelopeWith) => {
    socket.send(envelopeWith(tag('a:RelatesTo', '', escapeXml(headerOf(envelope, 'MessageID')))));
    form.replaceWith(status('muted', 'Answered.'));
    return [];
  });
  entry.append(form);
  entry.scrollIntoView({ block: 'nearest' });
}

async function call(operation, action, envelopeWith) {
  const id = 'urn:call:' + Date.now() + ':' + ++calls;
  const addressing = operation.isOneWay ? '' : tag('a:MessageID', '', id);
  const [xml, shown] = [envelopeWith(addressing), envelopeWith(addressing, true)];
  const start = performance.now();
  const reply = await (model.isWebSocket ? sendInSession(operation, id, xml) : post(action, xml));
  return [...outcome(operation, reply, performance.now() - start), source('Request XML', shown)];
}

for (const panel of document.querySelectorAll('[data-operation]')) {
  const operation = model.operations[panel.dataset.operation];
  const addForm = () => panel.append(messageForm(operation, 'Call', (...message) => call(operation, ...message)));
  panel.hidden = false;
  if (panel.open) addForm();
  else panel.addEventListener('toggle', addForm, { once: true });
}
`;
