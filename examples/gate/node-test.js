import { test } from 'node:test';
import { assertSubject } from 'linpoint';

test('the counter is linearizable', async (t) => {
  await assertSubject(new URL('./counter.ts', import.meta.url), { signal: t.signal });
});
