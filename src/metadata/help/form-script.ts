/**
 * The half of the page's script that makes form controls from the model's fields. An editor is a `view` and a `read`,
 * which takes the default namespace in scope and gives `{ attributes, content }` as XML text.
 */
export const FORM_SCRIPT = String.raw`
const model = JSON.parse(document.getElementById('data').textContent);
const NOTHING = { attributes: '', content: '' };
const escapeXml = (text) => text.replace(/[<>&"\r\n\t]/g, (character) => '&#' + character.charCodeAt(0) + ';');
const attribute = (name, value) => ' ' + name + '="' + escapeXml(value) + '"';
const tag = (name, attributes, content) => '<' + name + attributes + '>' + content + '</' + name + '>';
const joined = (parts) => ({
  attributes: parts.map((part) => part.attributes).join(''),
  content: parts.map((part) => part.content).join(''),
});
let prefixes = 0;
/** Set while the copy of a request that the page shows is being written. */
let hidesSecrets = false;
const textOf = (input) => (hidesSecrets && input.type === 'password' ? '***' : escapeXml(input.value));

function make(name, properties, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

const button = (text, ariaLabel, onclick) => make('button', { type: 'button', ariaLabel, onclick }, text);

function picker(label, names, editorAt) {
  const select = make('select', { ariaLabel: label }, ...names.map((name) => new Option(name)));
  const slot = make('div');
  let editor;
  (select.onchange = () => slot.replaceChildren((editor = editorAt(select.selectedIndex)).view))();
  return { view: make('div', { className: 'group' }, select, slot), select, read: (scope) => editor.read(scope) };
}

function fieldsEditor(fields, depth) {
  const editors = fields.map((field) => fieldEditor(field, depth));
  const isList = depth > 0 && fields.length === 1 && fields[0].repeated;
  const row = (editor, at) =>
    make('div', { className: 'field' }, make('span', { className: 'mono' }, fields[at].label), editor.view);
  return {
    view: isList ? editors[0].view : make('div', { className: depth > 0 ? 'group' : '' }, ...editors.map(row)),
    read: (scope) => joined(editors.map((editor) => editor.read(scope))),
  };
}

function shapeEditor(field, position, depth) {
  const shape = model.shapes[position];
  const ariaLabel = field.label;
  const control = (view, text) => ({ view, read: () => ({ attributes: '', content: text(view) }) });
  if (shape.kind === 'object') return fieldsEditor(shape.fields, depth + 1);
  if (shape.kind === 'xml') return control(make('textarea', { ariaLabel, placeholder: 'XML' }), (view) => view.value);
  if (shape.kind === 'text') {
    const type = field.secret ? 'password' : 'text';
    const input = make('input', { ariaLabel, type, value: shape.sample, placeholder: shape.name, spellcheck: false });
    return control(input, textOf);
  }
  if (shape.kind === 'options') {
    const options = shape.options.map((name) => new Option(name, name));
    const select = make('select', { ariaLabel, multiple: shape.multiple }, ...options);
    return control(select, (view) => escapeXml([...view.selectedOptions].map((option) => option.value).join(' ')));
  }
  const names = shape.variants.map((each) => model.shapes[each].name);
  const choice = picker('Type of ' + ariaLabel, names, (at) => shapeEditor(field, shape.variants[at], depth));
  const chosen = () => shape.variants[choice.select.selectedIndex];
  return { ...choice, type: () => (chosen() === shape.declared ? undefined : model.shapes[chosen()]) };
}

function element({ name, namespace }, scope, read, type) {
  // A type in no namespace can be named only where there is no default one.
  const inner = type?.namespace === '' ? '' : namespace;
  let start = inner === scope ? '' : attribute('xmlns', inner);
  if (inner !== namespace) start += attribute('xmlns:e', namespace);
  if (type?.namespace) start += attribute('xmlns:t', type.namespace);
  if (type) start += attribute('i:type', (type.namespace && 't:') + type.name);
  const { attributes, content } = read(inner);
  return { attributes: '', content: tag((inner === namespace ? '' : 'e:') + name, start + attributes, content) };
}

function valueEditor(field, depth) {
  if (field.role === 'choice') {
    const names = field.alternatives.map((each) => each.label);
    return picker(field.label, names, (at) => fieldEditor(field.alternatives[at], depth + 1));
  }
  const editor = shapeEditor(field, field.shape, depth);
  const read = (scope) => {
    if (field.role === 'element') return element(field, scope, editor.read, editor.type?.());
    if (field.role === 'text') return editor.read(scope);
    const isXml = field.namespace === 'http://www.w3.org/XML/1998/namespace';
    const prefix = field.namespace && (isXml ? 'xml' : 'n' + prefixes++);
    const declaration = prefix && !isXml ? attribute('xmlns:' + prefix, field.namespace) : '';
    const name = (prefix && prefix + ':') + field.name;
    return { attributes: declaration + ' ' + name + '="' + editor.read(scope).content + '"', content: '' };
  };
  return { view: editor.view, read };
}

/** Any number of values, or at most one. What is nested starts empty, so that a recursive type ends. */
function fieldEditor(field, depth) {
  if (!field.repeated && !field.optional && !field.nullable && depth < 8) return valueEditor(field, depth);
  const editors = new Set();
  const isNil = field.nullable && !field.optional;
  const invitation = field.repeated ? '+ Add' : (isNil ? 'Null' : 'Omitted') + ' \u00b7 set a value';
  const adder = button(invitation, (field.repeated ? 'Add ' : 'Set ') + field.label, add);
  const view = make('div', {}, adder);
  function add() {
    const editor = valueEditor(field, depth);
    const remover = button(field.repeated ? '\u00d7' : isNil ? 'Null' : 'Omit', 'Remove ' + field.label, () => {
      editors.delete(editor);
      row.remove();
      adder.hidden = false;
    });
    const row = make('div', { className: 'value' }, editor.view, remover);
    editors.add(editor);
    adder.before(row);
    adder.hidden = !field.repeated;
  }
  const isText = field.role !== 'choice' && model.shapes[field.shape].kind === 'text';
  if (!field.repeated && (depth === 0 || (isText && !field.optional))) add();
  const read = (scope) => {
    if (editors.size > 0) return joined([...editors].map((editor) => editor.read(scope)));
    if (field.repeated || !isNil || field.role !== 'element') return NOTHING;
    return element(field, scope, () => ({ attributes: ' i:nil="true"', content: '' }));
  };
  return { view, read };
}
`;
