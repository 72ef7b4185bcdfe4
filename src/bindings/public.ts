export type { BindingOptions } from './standard-binding.js';
export { withTextOptions, type TextOptions } from './text-options.js';
