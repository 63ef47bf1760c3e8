import { jsonText } from '../../checkers/history/json-text.js';
import type { Header } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import { nearestName } from '../../checkers/nearest-name.js';

/** The version of the native format that is written, and the newest that can be read. */
export const FORMAT_VERSION = 1;

/** Checks the fields that have a meaning, and returns the header without its version. */
export function parseHeader(fields: Record<string, unknown>): Header {
  const { linpoint: version = FORMAT_VERSION, ...header } = fields;
  const refuse = (field: string, wanted: string): never => {
    throw new InputError(`the header's "${field}" must be ${wanted}, not ${jsonText(fields[field]).slice(0, 80)}`);
  };
  if (Number(version) > FORMAT_VERSION) {
    throw new InputError(
      `the file is in format version ${version}, and this linpoint reads up to version ${FORMAT_VERSION}: upgrade linpoint`,
    );
  }
  if (String(version) !== String(FORMAT_VERSION)) refuse('linpoint', `the format version, ${FORMAT_VERSION}`);
  for (const field of ['model', 'capacity']) if (header[field] === null) delete header[field];
  const { model = '', capacity = 0 } = header;
  if (typeof model !== 'string') refuse('model', 'the name of a built-in model');
  if (!Number.isInteger(capacity) || (capacity as number) < 0) refuse('capacity', 'a whole number');
  if (typeof (header.independent ?? false) !== 'boolean') refuse('independent', 'true or false');
  return header;
}

const SETTINGS = ['model', 'init', 'capacity', 'independent'];

/** A mistyped setting would change the verdict in silence if it were taken for an annotation. */
export function slipsIn(header: Header): string[] {
  return Object.keys(header).flatMap((field) => {
    const meant = /^init(ial)?[_-]?(state|value)?$/i.test(field) ? 'init' : nearestName(field, SETTINGS);
    // A saved failure's "mode" is no slip, and nor is a header's "unit" of time.
    if (meant === undefined || meant in header || ['mode', 'unit'].includes(field)) return [];
    return [`The header's ${jsonText(field)} is taken as an annotation. Did you mean "${meant}"?`];
  });
}
