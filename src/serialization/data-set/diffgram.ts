import { xmlName } from '../../xml/index.js';
import { Misfit } from '../values/misfit.js';
import { DIFFGRAM, MSDATA } from './schema.js';

/** The elements and attributes of a DiffGram. */
export const NAMES = {
  diffgram: /* @__PURE__ */ xmlName('diffgram', DIFFGRAM),
  before: /* @__PURE__ */ xmlName('before', DIFFGRAM),
  errors: /* @__PURE__ */ xmlName('errors', DIFFGRAM),
  id: /* @__PURE__ */ xmlName('id', DIFFGRAM),
  hasChanges: /* @__PURE__ */ xmlName('hasChanges', DIFFGRAM),
  hasErrors: /* @__PURE__ */ xmlName('hasErrors', DIFFGRAM),
  error: /* @__PURE__ */ xmlName('Error', DIFFGRAM),
  rowOrder: /* @__PURE__ */ xmlName('rowOrder', MSDATA),
};

/** The properties of a row that are not cells. */
export const ROW_KEYS: readonly string[] = ['$state', '$original', '$error'];

/** Refuses a column whose cells would be taken for a row's state. */
export function refuseReservedColumn(name: string): void {
  if (ROW_KEYS.includes(name)) throw new Misfit(`a column cannot be called ${name}, which rows use for themselves.`);
}
