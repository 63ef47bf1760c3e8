import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LocatedSubject } from '../../api/subject-name.js';

const IMPORT = /\b(?:from|import|require|new URL)\s*\(?\s*['"`]([^'"`\s]+)['"`]/g;
const PACKAGE = /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/;
const EXTENSIONS = ['.ts', '.js', '.mts', '.mjs', '.cts', '.cjs', '.json'];
const SOURCE = /\.([cm]?[jt]sx?|json)$/i;

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** As Node and tsx look for it. In TypeScript, `./list.js` may mean `list.ts`. */
function localFile(specifier: string, importer: string): string | undefined {
  const path = resolve(dirname(importer), specifier);
  const typed = path.replace(/\.([cm]?)js$/, '.$1ts');
  const guesses = [path, join(path, 'index')].flatMap((stem) => EXTENSIONS.map((extension) => stem + extension));
  return [...(/ts$/.test(importer) ? [typed, path] : [path, typed]), ...guesses].find(isFile);
}

function packageVersion(specifier: string, importer: string): string | undefined {
  const name = PACKAGE.exec(specifier)?.[0] ?? '';
  const folders = (name && createRequire(importer).resolve.paths(name)) || [];
  const manifest = folders.map((folder) => join(folder, name, 'package.json')).find(isFile);
  return manifest && `${name} ${/"version"\s*:\s*"([^"]*)"/.exec(readFileSync(manifest, 'utf8'))?.[1]}`;
}

/**
 * Stands for a subject's code: its file, the local files that it imports by a literal relative path, and the versions
 * of the packages that they import. Nothing is run. Line ends do not count, since Git changes them on Windows.
 */
export function digestOf({ url, name, builtIn }: LocatedSubject): string {
  if (builtIn) return name;
  const hash = createHash('sha256');
  const files = new Set([fileURLToPath(url)]);
  for (const file of files) {
    const bytes = isFile(file) ? readFileSync(file) : Buffer.alloc(0);
    if (!SOURCE.test(file)) {
      hash.update(bytes);
      continue;
    }
    const text = new TextDecoder().decode(bytes).replaceAll('\r\n', '\n');
    hash.update(`${text}\0`);
    for (const [, specifier] of text.matchAll(IMPORT)) {
      const local = specifier.startsWith('.') ? localFile(specifier, file) : undefined;
      if (local) files.add(local);
      else hash.update(`${packageVersion(specifier, file)}\0`);
    }
  }
  return hash.digest('hex');
}
