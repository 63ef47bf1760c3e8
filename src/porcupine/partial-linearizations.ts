import { type Budget, OutOfBudget } from '../../checkers/budget.js';
import { isReturn, opOf } from '../../checkers/history/events.js';
import type { CheckResult } from '../../checkers/verdict.js';
import { checkWithin } from '../host/check.js';
import type { Steps } from './steps.js';
import { type Translation, translate } from './translation.js';
import type { Operation } from './types.js';

/** Goes on from the order that explains all before the culprit, until no operation can come next. */
function maximal({ history, model }: Translation, start: Int32Array, budget: Budget): number[] {
  const reference = model.reference(history, budget);
  const order = [...start];
  for (const op of order) reference.apply(op);
  const placed = new Set(order);
  const open = new Set<number>();
  for (const event of history.events) {
    const op = opOf(event);
    if (!isReturn(event) && !placed.has(op)) open.add(op);
    while (isReturn(event) && open.has(op)) {
      const next = [op, ...open].find((candidate) => reference.apply(candidate));
      if (next === undefined) return order;
      open.delete(next);
      order.push(next);
    }
  }
  return order;
}

function partialsOf(translation: Translation, { order, verdict }: CheckResult, budget: Budget): number[][] {
  if (!order) return [];
  const longest = verdict === 'linearizable' ? [...order] : maximal(translation, order, budget);
  return longest.length === 0 ? [] : [longest];
}

function byPartition(order: Int32Array, partitions: Operation[][]): number[][][] {
  const places = partitions.flatMap((partition, index) => partition.map((_, id) => [index, id]));
  const orders = partitions.map((): number[] => []);
  for (const op of order) orders[places[op][0]].push(places[op][1]);
  return orders.map((ids) => (ids.length === 0 ? [] : [ids]));
}

/** For each partition, the longest order that is known, as indices into it. None where the time ran out. */
export function findPartials(
  steps: Steps,
  partitions: Operation[][],
  whole: Translation & { result: CheckResult },
  budget: Budget,
): number[][][] {
  const { verdict, order } = whole.result;
  if (verdict === 'linearizable' && order) return byPartition(order, partitions);
  return partitions.map((partition) => {
    try {
      if (partitions.length === 1) return partialsOf(whole, whole.result, budget);
      // The check of the whole stops at the first violation, so each partition is checked again to its own end.
      budget.look();
      const part = translate(steps, [partition], budget);
      return partialsOf(part, checkWithin(part.model, part.history, budget), budget);
    } catch (error) {
      if (error instanceof OutOfBudget) return [];
      throw error;
    }
  });
}
