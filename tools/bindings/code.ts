import type { FactoryCall, SupportedBinding } from './choice.js';

/** A binding as TypeScript. */
export interface BindingCode {
  readonly expression: string;
  readonly imports: readonly { readonly name: string; readonly module: string }[];
}

/** The call that makes the binding, as a person would write it. */
export function bindingCode(choice: SupportedBinding): BindingCode {
  const { transport } = choice;
  return {
    expression: call(choice, transport ? [`transport: ${call(transport, [])}`] : []),
    imports: [choice, ...(transport ? [transport] : [])].map(({ factory, module }) => ({ name: factory, module })),
  };
}

function call({ factory, options }: FactoryCall<string>, first: string[]): string {
  const all = [...first, ...properties(options)];
  return `${factory}(${all.length > 0 ? `{ ${all.join(', ')} }` : ''})`;
}

function properties(options: object): string[] {
  return Object.entries(options).map(([key, value]) => `${nameOf(key)}: ${literal(value)}`);
}

/** A key may be an action from a WSDL. Unless it is computed, `__proto__` would set the prototype. */
function nameOf(key: string): string {
  if (key === '__proto__') return `['${key}']`;
  return /^[a-z]\w*$/i.test(key) ? key : JSON.stringify(key);
}

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value === 'object' && value !== null) return `{ ${properties(value).join(', ')} }`;
  if (typeof value !== 'string') return String(value);
  return /^[\w.]*$/.test(value) ? `'${value}'` : JSON.stringify(value);
}
