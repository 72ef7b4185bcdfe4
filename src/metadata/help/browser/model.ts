import type { FormModel } from '../form-types.js';

/** The contract and the endpoint, which the host has written into the page. */
export const model: FormModel = JSON.parse(document.getElementById('data')!.textContent);
