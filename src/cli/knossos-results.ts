import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const MOST_BYTES = 1 << 26;

/**
 * What Knossos made of a run's history, if `results.edn` shows that it checked one against a model of registers. Only
 * its rejections have a `:previous-ok`, and its `:configs` print the model.
 */
export function knossosVerdict(file: string): 'accepted' | 'rejected' | undefined {
  const path = join(dirname(file), 'results.edn');
  let text: string;
  try {
    if (!/^(history\.|jepsen\.log)/.test(basename(file)) || statSync(path).size > MOST_BYTES) return undefined;
    text = readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
  if (!/:configs\s+[[(]\s*\{\s*:model\s+(#knossos\.model\.\w*Register\s*)?\{\s*:value/.test(text)) return undefined;
  if (/:valid\?\s+:unknown/.test(text)) return undefined;
  const [isInvalid, isRejected] = [/:valid\?\s+false/.test(text), text.includes(':previous-ok')];
  return isInvalid !== isRejected ? undefined : isRejected ? 'rejected' : 'accepted';
}
