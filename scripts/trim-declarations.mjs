// tsc writes a declaration for every module. This removes those that no entry point reaches, so that they do not ship.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const reached = new Set(Object.values(exports).flatMap(({ types }) => (types ? [resolve(types)] : [])));
for (const file of reached) {
  for (const [, module] of readFileSync(file, 'utf8').matchAll(/(?:from |import[ (])["'](\.[^"']*)\.js["']/g)) {
    reached.add(resolve(dirname(file), `${module}.d.ts`));
  }
}

for (const name of readdirSync('dist', { recursive: true })) {
  if (name.endsWith('.d.ts') && !reached.has(resolve('dist', name))) rmSync(resolve('dist', name));
}
