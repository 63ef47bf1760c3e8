import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linpointIn } from '../../support/command.js';
import { scratchFolder } from '../../support/scratch.js';

export const op = (process, f, args, result, call, end) => ({ process, f, args, result, call, return: end });

/** Markup that would run, fetch or swallow the rest of the page if it were not kept as text. */
export const MARKUP = '</script><!--<img src=x.png onerror=alert(1)>';

/** A key-value history in which `processes` take turns, each overlapping the next. The get at `staleAt` is wrong. */
export function kvHistory(count, { staleAt = -1, keys = 5, processes = 4, padding = '' } = {}) {
  const held = new Map();
  return Array.from({ length: count }, (_, index) => {
    const [key, times] = [(index >> 1) % keys, [10 * index, 10 * index + 15]];
    if (index % 2 === 1)
      return op(index % processes, 'get', [key], index === staleAt ? 'stale' : held.get(key), ...times);
    held.set(key, `v${index}${padding}`);
    return op(index % processes, 'put', [key, held.get(key)], null, ...times);
  });
}

/** The data that a page carries. */
export function dataOf(html) {
  const blocks = [...html.matchAll(/<script type="application\/json" id="([\w-]+)">(.*?)<\/script>/gs)];
  const { index, ...rest } = Object.fromEntries(blocks.map(([, id, json]) => [id, JSON.parse(json)]));
  return { index, details: index.entries.map((_, number) => rest[`detail-${number}`]) };
}

/** A folder to run the built command in. */
export function scratch() {
  const { folder } = scratchFolder();
  const path = (name) => join(folder, name);
  return {
    path,
    read: (name) => readFileSync(path(name), 'utf8'),
    write(name, header, operations) {
      const lines = [{ linpoint: 1, ...header }, ...operations].map((line) => JSON.stringify(line));
      writeFileSync(path(name), `${lines.join('\n')}\n`);
      return name;
    },
    linpoint: linpointIn(folder),
  };
}
