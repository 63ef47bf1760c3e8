import { pathToFileURL } from 'node:url';
import { AsyncEngine } from '../../../dist/src/explore/async/async-engine.js';
import { Enumeration } from '../../../dist/src/explore/strategies/exhaustive.js';
import { loadSubject } from '../../../dist/src/subject/load-subject.js';
import { scratchFolder } from '../../support/scratch.js';

/** A package of its own, removed after the file's tests. */
export function asyncPackage() {
  const { folder, write } = scratchFolder({ 'package.json': '{"type":"module"}' });
  let count = 0;
  /** Writes an async subject. Unless `fields` say otherwise, it is a counter that is given a remote map and a folder. */
  const subject = (fields, before = '') =>
    write(
      `subject-${count++}.js`,
      `import fs from 'node:fs';
      import { setTimeout as sleep } from 'node:timers/promises';
      ${before}
      export default {
        concurrency: 'async',
        model: 'counter',
        create: ({ remote }) => remote({ n: 0, add(by) { this.n += by; }, read() { return this.n; }, set(n) { this.n = n; } }),
        ${fields}
      };`,
    );
  return { folder, write, subject };
}

/**
 * Runs each of a module's `programs` under every schedule with so many preemptions, and gives the results that each had.
 * A program is an async function of a folder.
 */
export async function simulatedResults({ write }, module, count, preemptions = Infinity) {
  const path = write(
    `programs-of-${module}`,
    `import { programs } from './${module}';
    export default {
      concurrency: 'async',
      model: 'kv',
      create: (context) => context,
      attach: (context) => ({ get: (index) => Object.values(programs)[index](context.folder) }),
    };`,
  );
  const context = { processes: 1, keys: 1, operations: 1 };
  const engine = new AsyncEngine(await loadSubject(pathToFileURL(path)), context, { hangTimeout: 60_000 });
  try {
    await engine.open();
    const all = [];
    for (let index = 0; index < count; index++) {
      const enumeration = new Enumeration([[{ f: 'get', args: [index] }]], preemptions, 0, false);
      const results = new Set();
      const visit = (execution) => {
        enumeration.learn(execution);
        const { ending, thrown, obstacle, operations } = execution;
        results.add(JSON.stringify(ending === 'finished' ? operations[0].result : [ending, thrown, obstacle]));
        // That shows the fault, and to go on could take minutes.
        return results.size > 20;
      };
      while (!enumeration.isOver && results.size <= 20) await engine.runAll(() => enumeration.next(), visit, Infinity);
      all.push([...results].sort().map((text) => JSON.parse(text)));
    }
    return all;
  } finally {
    await engine.close();
  }
}
