import type { Budget } from '../../../checkers/budget.js';
import type { History } from '../../../checkers/history/history.js';
import type { ValueId } from '../../../checkers/history/values.js';
import { valueText } from '../phrases.js';
import type { Evidence } from '../report.js';

const MOST_KEYS_OF_ONE = 16;
const KEY_ARGUMENT_IN_SET: Record<string, number> = { insert: 0, remove: 0, contains: 0, add: 0, containsAt: 1 };

/** The keys that operations name. Unlike a plan's, they are there even if the check could not split by them. */
export class OperationKeys {
  private readonly history: History;
  private readonly idsOf: (op: number) => number[];
  private readonly describe: (id: number, op: number) => unknown;

  constructor(
    { history, model, result }: Evidence,
    private readonly objectNoun: string,
    budget: Budget,
  ) {
    this.history = history;
    // Planning tries out a user's steps. Unless the check got past that, one of them may never return.
    const wasPlanned = result.order ?? result.culprit ?? result.reached?.stuckAt;
    const planned = model.user && wasPlanned && model.plan(history, budget).keys;
    this.idsOf = planned ? (op) => [planned.of(op)] : model.user ? () => [] : builtInKeys(model.name, history);
    this.describe = (id, op) => (planned ? planned.describe(op) : history.values.get(id));
  }

  /** "key 7", "object 2, key 7", or none. */
  namesOf(op: number): string[] {
    const { columns, values } = this.history;
    const keys = this.idsOf(op).map((id) => `key ${valueText(this.describe(id, op))}`);
    if (!columns.object) return keys.slice(0, MOST_KEYS_OF_ONE);
    const object = `${this.objectNoun} ${valueText(values.get(columns.object[op]))}`;
    return keys.length === 0 ? [object] : keys.slice(0, MOST_KEYS_OF_ONE).map((key) => `${object}, ${key}`);
  }

  /** Tells the operations that have the first of `op`'s names. */
  sharingWith(op: number): (other: number) => boolean {
    const objects = this.history.columns.object;
    const [id] = this.idsOf(op);
    return (other) => objects?.[other] === objects?.[op] && (id === undefined || this.idsOf(other).includes(id));
  }
}

function builtInKeys(model: string, history: History): (op: number) => ValueId[] {
  const { values } = history;
  if (model === 'kv') return (op) => [history.arg(op, 0)];
  if (model === 'multi-register' || model === 'list-append') {
    return (op) => [...new Set(Array.from(values.items(history.arg(op, 0)), (step) => values.item(step, 1)))];
  }
  if (model !== 'set') return () => [];
  return (op) => {
    const index = KEY_ARGUMENT_IN_SET[history.name(op)];
    return index === undefined ? [] : [history.arg(op, index)];
  };
}
