const MAX_TEXT_LENGTH = 5;
const MAX_ENTRIES = 2048;

/**
 * `convert`, but with a memory for numbers and short texts: a message can hold millions of those, but few different
 * ones. The results are shared, so whoever hands out an object must copy it.
 */
export function remembering<Sent extends string | bigint, Value>(
  convert: (sent: Sent) => Value,
): (sent: Sent) => Value {
  const values = new Map<Sent, Value>();
  return (sent) => {
    if (typeof sent === 'string' && sent.length > MAX_TEXT_LENGTH) return convert(sent);
    let value = values.get(sent);
    if (value !== undefined) return value;
    if (values.size === MAX_ENTRIES) values.clear();
    values.set(sent, (value = convert(sent)));
    return value;
  };
}
