const NOT_JSON = /^<not JSON: (.*)>$/;

/** A result that JSON cannot hold is recorded as a text that names it, so that the history can still be shown. */
export const notJson = (what: string): string => `<not JSON: ${what}>`;

export function whatWasNotJson(result: unknown): string | undefined {
  return typeof result === 'string' ? NOT_JSON.exec(result)?.[1] : undefined;
}
