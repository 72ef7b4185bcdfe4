// The script of a REST endpoint's help page: for each operation, a form and its curl line.
import type { RequestModel } from '../../request-types.js';
import { withoutTrailing } from '../../../../text.js';
import { breakable } from '../dom.js';
import { fillFormSlots } from '../form-slots.js';
import { startNavigation } from '../navigation.js';
import { requestForm } from './form.js';

const { forms, curlLogOn }: RequestModel = JSON.parse(document.getElementById('data')!.textContent);

// The page is one segment below its endpoint. Only the browser knows where that is, whatever a proxy did to the path.
const path = withoutTrailing('/', location.pathname);
const baseAddress = location.origin + path.slice(0, path.lastIndexOf('/'));

document.querySelector('#base-address')!.replaceChildren(...breakable(baseAddress));
document.querySelector<HTMLAnchorElement>('#open-api')!.href = `${baseAddress}/openapi.json`;
fillFormSlots((position) => requestForm(forms[position]!, baseAddress, curlLogOn));
startNavigation();
