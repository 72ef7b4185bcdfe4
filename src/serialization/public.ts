export { typed } from './values/held.js';
