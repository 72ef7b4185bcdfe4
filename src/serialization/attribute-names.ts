import { xmlName, type XmlName } from '../xml/index.js';

/** The reverse of `formatName`, for the keys of a Map of attributes. */
export function parseName(text: string): XmlName {
  const end = text.startsWith('{') ? text.lastIndexOf('}') : -1;
  return end > 1 ? xmlName(text.slice(end + 1), text.slice(1, end)) : xmlName(text);
}
