// Form controls for the model's fields. `depth` counts the objects around a field.
import type { Field, ValueField, XmlName } from '../form-types.js';
import { labelled, make } from './dom.js';
import { model } from './model.js';
import { attributeXml, elementXml, escapeXml, joined, NIL, type ReadXml } from './xml.js';

/** From here on even a required value waits for a click, so that a type that holds itself ends. */
const MAX_OPEN_DEPTH = 8;

/** Controls, and the XML for what they hold. */
export interface Editor {
  readonly view: HTMLElement;
  readonly read: ReadXml;
  /** The type that the user chose, unless it is the declared one. */
  readonly chosenType?: () => XmlName | undefined;
}

/** A row for each field. */
export function fieldsEditor(fields: readonly Field[], depth: number): Editor & { editors: readonly Editor[] } {
  const editors = fields.map((field) => fieldEditor(field, depth));
  const isList = depth > 0 && fields.length === 1 && fields[0]!.repeated;
  const rows = (): HTMLElement[] => editors.map(({ view }, at) => labelled(fields[at]!.label, view));
  return {
    editors,
    view: isList ? editors[0]!.view : make('div', { className: depth > 0 ? 'group' : '' }, ...rows()),
    read: (scope) => joined(editors.map(({ read }) => read(scope))),
  };
}

function fieldEditor(field: Field, depth: number): Editor {
  const isExactlyOne = !field.repeated && !field.optional && !field.nullable;
  return isExactlyOne && depth < MAX_OPEN_DEPTH ? valueEditor(field, depth) : addableEditor(field, depth);
}

/** Any number of values, or at most one, with buttons to add and remove them. What is nested starts empty. */
function addableEditor(field: Field, depth: number): Editor {
  const { label, repeated } = field;
  const editors = new Set<Editor>();
  const isNilWhenEmpty = field.nullable && !field.optional && !repeated;
  const adder = repeated
    ? button('+ Add', `Add ${label}`, add)
    : button(`${isNilWhenEmpty ? 'Null' : 'Omitted'} · set a value`, `Set ${label}`, add);
  const view = make('div', {}, adder);

  function add(): void {
    const editor = valueEditor(field, depth);
    // Beside one control a word is enough. Above a group of them, it would pass for the value.
    const [remove, makeNull] = editor.view.tagName === 'DIV' ? ['Remove this item', 'Set to null'] : ['×', 'Null'];
    const remover = button(repeated ? remove : isNilWhenEmpty ? makeNull : 'Omit', `Remove ${label}`, () => {
      editors.delete(editor);
      row.remove();
      adder.hidden = false;
    });
    const row = make('div', { className: 'value' }, editor.view, remover);
    editors.add(editor);
    adder.before(row);
    adder.hidden = !repeated;
  }

  const isText = field.role !== 'choice' && model.shapes[field.shape]!.kind === 'text';
  if (!repeated && (depth === 0 || (isText && !field.optional))) add();
  const read: ReadXml = (scope) =>
    editors.size === 0 && isNilWhenEmpty && field.role === 'element'
      ? elementXml(field, scope, () => NIL)
      : joined([...editors].map((editor) => editor.read(scope)));
  return { view, read };
}

/** One value, written as the element, attribute or text that the field is. */
function valueEditor(field: Field, depth: number): Editor {
  if (field.role === 'choice') {
    const labels = field.alternatives.map(({ label }) => label);
    return picker(field.label, labels, (at) => fieldEditor(field.alternatives[at]!, depth + 1));
  }
  const editor = shapeEditor(field, field.shape, depth);
  const read: ReadXml = (scope) => {
    if (field.role === 'element') return elementXml(field, scope, editor.read, editor.chosenType?.());
    return field.role === 'text' ? editor.read(scope) : attributeXml(field, editor.read(scope).content);
  };
  return { view: editor.view, read };
}

function shapeEditor(field: ValueField, position: number, depth: number): Editor {
  const shape = model.shapes[position]!;
  const ariaLabel = field.label;
  switch (shape.kind) {
    case 'object':
      return fieldsEditor(shape.fields, depth + 1);
    case 'xml': {
      const area = make('textarea', { ariaLabel, placeholder: 'XML' });
      return contentEditor(area, () => area.value);
    }
    case 'text': {
      const input = make('input', {
        ariaLabel,
        placeholder: shape.placeholder,
        spellcheck: false,
        autocapitalize: 'off',
      });
      if (field.secret) input.type = 'password';
      else input.value = field.sample ?? shape.sample;
      return contentEditor(input, () => escapeXml(input.value));
    }
    case 'options': {
      const options = shape.options.map((name) => new Option(name, name));
      const select = make('select', { ariaLabel, multiple: shape.multiple }, ...options);
      return contentEditor(select, () => escapeXml([...select.selectedOptions].map(({ value }) => value).join(' ')));
    }
    case 'variants': {
      const { variants, declared } = shape;
      const names = variants.map((each) => model.shapes[each]!.name);
      const editor = picker(`Type of ${ariaLabel}`, names, (at) => shapeEditor(field, variants[at]!, depth));
      const chosen = (): number => variants[editor.select.selectedIndex]!;
      return { ...editor, chosenType: () => (chosen() === declared ? undefined : model.shapes[chosen()]) };
    }
  }
}

function contentEditor(view: HTMLElement, content: () => string): Editor {
  return { view, read: () => ({ attributes: '', content: content() }) };
}

/** A list of names, and below it the editor for the one that is selected. */
function picker(
  ariaLabel: string,
  names: readonly string[],
  editorAt: (at: number) => Editor,
): Editor & { select: HTMLSelectElement } {
  const select = make('select', { ariaLabel }, ...names.map((name) => new Option(name)));
  let editor = editorAt(0);
  const slot = make('div', {}, editor.view);
  select.onchange = () => {
    editor = editorAt(select.selectedIndex);
    slot.replaceChildren(editor.view);
  };
  return { view: make('div', { className: 'group' }, select, slot), select, read: (scope) => editor.read(scope) };
}

function button(text: string, ariaLabel: string, onclick: () => void): HTMLButtonElement {
  return make('button', { type: 'button', ariaLabel, onclick }, text);
}
