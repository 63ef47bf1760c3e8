#!/usr/bin/env node
import { createRequire } from 'node:module';

const words = process.argv.slice(2);
const loadQuickCheck = (): typeof import('./quick-check.js') => createRequire(import.meta.url)('./quick-check.cjs');

if (words[0] !== 'check' || !(await loadQuickCheck().quickCheck(words.slice(1)))) {
  const [{ start }, { runCommandLine }] = await Promise.all([import('./start.js'), import('./commands.js')]);
  await start(() => runCommandLine(words));
}
