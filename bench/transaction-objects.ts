// Sequential objects in which a read shows the writes that it saw. No value is written twice.
import type { Call, Draw, SequentialObject } from './objects.js';

type Step = [action: string, key: number, value: unknown];

function transaction(steps: Step[]): Call {
  return ['txn', [steps.map(([action, key, value]) => [action, key, action === 'read' ? null : value])], steps];
}

const MOST_STEPS = 3;
/** As in Jepsen's workload, a new key comes into use after this many appends, so that lists stay short. */
const APPENDS_PER_KEY = 16;

export function transactions(draw: Draw, model: 'multi-register' | 'list-append', keys: number): SequentialObject {
  const isList = model === 'list-append';
  const write = isList ? 'append' : 'write';
  const held = new Map<number, number[]>();
  let written = 0;
  const step = (lost: boolean): Step => {
    const key = draw(keys) + (isList ? Math.floor(written / APPENDS_PER_KEY) : 0);
    const list = held.get(key) ?? [];
    if (draw(2) === 0) return ['read', key, isList ? list : (list[0] ?? null)];
    written++;
    if (!lost) held.set(key, isList ? [...list, written] : [written]);
    return [write, key, written];
  };
  return {
    model,
    next: (lost) => transaction(Array.from({ length: 1 + draw(MOST_STEPS) }, () => step(lost))),
    fault() {
      const key = isList ? -1 : 0;
      held.set(key, [-2]);
      const steps: Step[] = [
        [write, key, -1],
        [write, key, -2],
        ['read', key, isList ? [-1] : -1],
      ];
      return steps.map((one) => transaction([one]));
    },
  };
}

/** One key, which one operation in twenty overwrites. */
export function text(draw: Draw): SequentialObject {
  let held: string | null = null;
  let written = 0;
  return {
    model: 'kv',
    next(lost) {
      const [isPut, piece] = [draw(20) === 0, `${++written};`];
      if (!isPut && draw(2) === 0) return ['get', ['k'], held];
      if (!lost) held = isPut ? piece : (held ?? '') + piece;
      return [isPut ? 'put' : 'append', ['k', piece]];
    },
    fault() {
      held = 'a;b;';
      return [
        ['put', ['k', 'a;']],
        ['append', ['k', 'b;']],
        ['get', ['k'], 'a;'],
      ];
    },
  };
}
