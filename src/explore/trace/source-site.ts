import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A place in the subject's code, after source maps. */
export interface SourceSite {
  /** From the working directory, if it lies below that. */
  file: string;
  line: number;
  column: number;
  function?: string;
}

const FRAME = /^(?:(.*?) \()?(.*):(\d+):(\d+)\)?$/;

function siteOf(text: string): SourceSite[] {
  // That is how V8 marks a function that awaits the one before it.
  const frame = text.replace(/^async /, '');
  const [, name, place, line, column] = FRAME.exec(frame.endsWith(')') ? frame : ` (${frame})`) ?? [];
  if (place === undefined) return [];
  const path = place.startsWith('file://') ? fileURLToPath(place) : place;
  const file = isAbsolute(path) && !relative('.', path).startsWith('..') ? relative('.', path) : path;
  return [{ file, line: Number(line), column: Number(column), ...(name && { function: name }) }];
}

/** The places in a stack, innermost first. */
export const sitesOf = (frames: readonly string[] = []): SourceSite[] => frames.flatMap(siteOf);
