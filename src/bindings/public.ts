export { customBinding, type CustomBindingOptions } from './custom-binding.js';
export type { BindingOptions } from './standard-binding.js';
