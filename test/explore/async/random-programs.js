// Small programs of timers, immediates, ticks, microtasks and thread-pool work. Each gives the order of its callbacks.
import { pbkdf2 } from 'node:crypto';

const COUNT = 40;
const CALLBACKS = 4;
const KINDS = ['timer', 'timer', 'immediate', 'immediate', 'pool', 'pool', 'tick', 'microtask'];

let state = 1;
export function pick(count) {
  state = (state * 48_271) % 2_147_483_647;
  return state % count;
}

/** Each callback is set by the program itself, or by an earlier callback. */
export const shapes = Array.from({ length: COUNT }, () =>
  Array.from({ length: CALLBACKS }, (_, index) => ({ kind: KINDS[pick(KINDS.length)], parent: pick(index + 1) - 1 })),
);

/** `stall` is called wherever a real process might be held up, and `rounds` says how long work on the pool takes. */
export const programOf =
  (shape, stall = () => {}, rounds = () => 1) =>
  () =>
    new Promise((done) => {
      let order = '';
      const starters = {
        timer: (callback) => setTimeout(callback, 1),
        immediate: (callback) => setImmediate(callback),
        pool: (callback) => pbkdf2('', '', rounds(), 8, 'sha1', callback),
        tick: (callback) => process.nextTick(callback),
        microtask: (callback) => queueMicrotask(callback),
      };
      const startChildren = (of) => {
        for (const [index, { kind, parent }] of shape.entries()) {
          if (parent !== of) continue;
          starters[kind](() => {
            order += index;
            startChildren(index);
            if (order.length === shape.length) done(order);
          });
        }
        stall();
      };
      startChildren(-1);
    });

export const programs = shapes.map((shape) => programOf(shape));
