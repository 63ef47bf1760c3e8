import { constants } from 'node:fs';
import { tmpdir } from 'node:os';
import { relative } from 'node:path';
import { shown } from '../interception.js';
import type { FileCall } from './binding.js';
import { pathOf } from './changes.js';
import { folders } from './folder.js';

const LONGEST_NAME = 28;
const { O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_RDWR, O_WRONLY } = constants;

export function fileName(file: unknown): string {
  const path = pathOf(file);
  if (path === undefined) return `descriptor ${file}`;
  const { current } = folders;
  const name = current && path.startsWith(current) ? relative(current, path) || '.' : path.replace(tmpdir(), '<tmp>');
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME / 2)}…${name.slice(1 - LONGEST_NAME / 2)}` : name;
}

/** As they are written in a call of `open`. */
function flagsText(flags: number): string {
  const letter = flags & O_APPEND ? 'a' : flags & (O_TRUNC | O_CREAT | O_WRONLY) ? 'w' : 'r';
  return `${letter}${flags & O_EXCL ? 'x' : ''}${flags & O_RDWR ? '+' : ''}`;
}

function dataText(data: unknown, offset: unknown, length: unknown): string {
  if (Array.isArray(data)) return shown(data.map(String).join(''));
  if (!ArrayBuffer.isView(data)) return shown(data);
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength).subarray(Number(offset ?? 0));
  return shown(bytes.toString('utf8', 0, Math.min(100, Number(length ?? bytes.length))));
}

/** "open(data.json, w)", "rename(data.tmp, data.json)". */
export function callText(name: string, { action }: FileCall, [file, second, offset, length]: unknown[]): string {
  const more =
    action === 'opens'
      ? flagsText(second as number)
      : action === 'writes'
        ? dataText(second, offset, length)
        : /^(moves|copies|links)$/.test(action) && fileName(second);
  return `${name}(${fileName(file)}${more ? `, ${more}` : ''})`;
}

export function resultText(name: string, [, into, offset]: unknown[], result: unknown): string {
  if (name === 'read') return Array.isArray(into) ? `${result} bytes` : dataText(into, offset, result);
  if (name === 'readdir') return shown(Array.isArray((result as unknown[])[0]) ? (result as unknown[])[0] : result);
  if (/^l?stat$/.test(name)) return result === undefined ? 'ENOENT' : `${(result as number[])[8]} bytes`;
  return /^(exists|readFile|readlink)$/.test(name) ? shown(result) : '';
}
