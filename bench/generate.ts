import { closeSync, openSync, writeFileSync } from 'node:fs';
import seedrandom from 'seedrandom';
import type { Operation } from '../src/index.js';
import type { Draw, SequentialObject } from './objects.js';

export interface Recipe {
  object(draw: Draw): SequentialObject;
  operations: number;
  processes: number;
  /** The share of operations whose outcome is unknown. Half of those take effect. */
  crashes?: number;
  /** The share of operations that last `STALL` times longer, as those of a thread that lost its core do. */
  stalls?: number;
  /** Whether a violation is planted. */
  isFaulty?: boolean;
}

const LONGEST_OPERATION = 100;
const LONGEST_PAUSE = 10;
const STALL = 200;
/** Late, so that a checker has to get through most of the history first. */
const FAULT_AT = 0.9;
const LINES_PER_WRITE = 10_000;

interface Interval {
  process: number;
  call: number;
  instant: number;
  end: number;
}

function earliest(intervals: Interval[]): number {
  let first = 0;
  for (let at = 1; at < intervals.length; at++) if (intervals[at].instant < intervals[first].instant) first = at;
  return first;
}

/** Linearizable by construction: each operation has a hidden instant in its interval, and they run in that order. */
export function* generate(recipe: Recipe, seed: number): Generator<Operation> {
  const { operations, processes, crashes = 0, stalls = 0, isFaulty } = recipe;
  const random = seedrandom.alea(String(seed));
  const draw: Draw = (limit) => Math.floor(random() * limit);
  const object = recipe.object(draw);
  const intervalAfter = (time: number, process: number): Interval => {
    const call = time + 1 + draw(LONGEST_PAUSE);
    const length = (1 + draw(LONGEST_OPERATION)) * (random() < stalls ? STALL : 1);
    return { process, call, instant: call + random() * length, end: call + length };
  };

  let waiting = Array.from({ length: processes }, (_, process) => intervalAfter(0, process));
  let [latest, labels] = [0, processes];
  for (let count = 0; count < operations; count++) {
    if (isFaulty && count === Math.floor(FAULT_AT * operations)) {
      for (const [f, args, result] of object.fault()) {
        yield { process: labels, f, args, result, call: ++latest, return: ++latest };
      }
      labels++;
      waiting = waiting.map(({ process }) => intervalAfter(latest, process));
    }
    const hasCrashed = random() < crashes;
    const isLost = hasCrashed && draw(2) === 0;
    let first = earliest(waiting);
    let done = object.next(isLost, waiting[first].process);
    while (!done) {
      // It must wait, and so tries again a little later.
      const { instant, end } = intervalAfter(Math.ceil(waiting[first].instant), 0);
      Object.assign(waiting[first], { instant, end });
      first = earliest(waiting);
      done = object.next(isLost, waiting[first].process);
    }
    const { process, call, end } = waiting[first];
    const [f, args, result] = done;
    yield hasCrashed ? { process, f, args, call } : { process, f, args, result, call, return: end };
    latest = Math.max(latest, end);
    // A client that has crashed is replaced by a new one, as in Jepsen.
    waiting[first] = intervalAfter(end, hasCrashed ? labels++ : process);
  }
}

export const modelOf = (recipe: Recipe): string | undefined => recipe.object(() => 0).model;
export const optionsOf = (recipe: Recipe): SequentialObject['options'] => recipe.object(() => 0).options;

/** In the native format. */
export function writeHistory(path: string, recipe: Recipe, seed: number): void {
  const file = openSync(path, 'w');
  let lines = [JSON.stringify({ linpoint: 1, model: modelOf(recipe), ...optionsOf(recipe) })];
  for (const operation of generate(recipe, seed)) {
    if (lines.length === LINES_PER_WRITE) {
      writeFileSync(file, `${lines.join('\n')}\n`);
      lines = [];
    }
    lines.push(JSON.stringify(operation));
  }
  writeFileSync(file, `${lines.join('\n')}\n`);
  closeSync(file);
}
