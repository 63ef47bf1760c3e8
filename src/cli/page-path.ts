import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../checkers/input-error.js';
import { fileError } from '../formats/file-error.js';

const LARGEST_PAGE = 5_000_000;

/** `check --html a.jsonl b.jsonl` is an easy slip, and must not cost a history. */
function isPageOrEmpty(path: string, size: number): boolean {
  if (size === 0 || /\.x?html?$/i.test(path)) return true;
  return size <= LARGEST_PAGE && /^\s*<(!doctype )?html/i.test(readFileSync(path, 'latin1'));
}

/** Refuses a path for `--html` that cannot be written, or that holds something else. */
export function requirePagePath(path: string): void {
  if (path.trim() === '' || path.includes('\0')) throw new InputError('--html needs the name of a file to write.');
  const refusal = (why: string): InputError => new InputError(`cannot write the page ${path}: ${why}`);
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || /[\\/]$/.test(path)) throw refusal('it is a folder');
    if (existing?.isFile() && !isPageOrEmpty(path, existing.size))
      throw refusal('it would replace a file that is not a page');
    let nearest = resolve(path);
    while (!existsSync(nearest)) nearest = dirname(nearest);
    if (!existing && !statSync(nearest).isDirectory()) throw refusal('a part of the path is not a folder');
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw fileError(`write the page ${path}`, error);
  }
}
