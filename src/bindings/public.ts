export type { BindingOptions } from './standard-binding.js';
