/** `JSON.stringify`, except that a `bigint` is written as its digits. */
export function jsonText(value: unknown): string {
  return holdsBigint(value) ? withBigints(value) : (JSON.stringify(value) ?? 'null');
}

function holdsBigint(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint';
  return (Array.isArray(value) ? value : Object.values(value)).some(holdsBigint);
}

function withBigints(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value)) return `[${Array.from(value, withBigints).join(',')}]`;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${withBigints(item)}`).join(',')}}`;
}

/** A JSON object's keys are strings, so the key 1 goes by "1". */
export const keyName = (key: unknown): string => (typeof key === 'string' ? key : jsonText(key));
