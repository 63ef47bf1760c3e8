import { isObject, type Reflection } from './reflection.js';

/** Tables, and the objects that were put into them as keys, in turn. */
let writes: object[] = [];
let isRestoreDue = false;

type Write = (this: object, key: unknown, value?: unknown) => never;
const REAL = [WeakMap.prototype.set, Map.prototype.set, WeakSet.prototype.add, Set.prototype.add] as Write[];
const WATCHED = REAL.map((real): Write => {
  return function (key, value) {
    if (isObject(key)) writes.push(this, key);
    return real.call(this, key, value);
  };
});

function install(methods: Write[]): void {
  [WeakMap.prototype.set, Map.prototype.set, WeakSet.prototype.add, Set.prototype.add] = methods;
}

function restore(): void {
  isRestoreDue = false;
  install(REAL);
}

/** Notes each object that `work` uses as a key in a Map, a Set or a weak one. */
function watching<Result>(work: () => Result): [Result, object[]] {
  // A check that is cut off at its deadline runs no `finally`.
  if (!isRestoreDue) Promise.resolve().then(restore);
  isRestoreDue = true;
  writes = [];
  install(WATCHED);
  try {
    return [work(), writes];
  } finally {
    install(REAL);
  }
}

/**
 * Structure says all there is to say of an object unless something outside the state knows it. Two runs of `work` show
 * both ways in which that comes about. What their states share, and `before` lacks, was there before them, as a
 * sentinel is. And a table that both write to outlives them, so it holds `hidden` data under their keys.
 */
export function observe<Result>(
  work: () => Result,
  statesIn: (result: Result) => unknown[],
  reflection: Reflection,
  before?: unknown,
): { result: Result; shared: object[]; hidden: object[] } {
  const [result, written] = watching(work);
  const states = statesIn(result).filter((state) => state !== before && isObject(state));
  if (states.length === 0) return { result, shared: [], hidden: [] };
  const [twin, again] = written.length > 0 ? watching(work) : [work(), []];
  const [made, inTwin] = [reflection.objectsIn(...states), reflection.objectsIn(...statesIn(twin))];
  const tables = again.length > 0 ? new Set(again.filter((_, at) => at % 2 === 0)) : undefined;
  const hidden = written.filter((key, at) => at % 2 === 1 && tables?.has(written[at - 1]) && made.has(key));
  const shared = [...made].filter((object) => inTwin.has(object));
  if (shared.length + hidden.length === 0) return { result, shared, hidden };
  const old = reflection.objectsIn(before);
  return { result, shared: shared.filter((item) => !old.has(item)), hidden: hidden.filter((item) => !old.has(item)) };
}
