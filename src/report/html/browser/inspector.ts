import { numberText } from '../../phrases.js';
import type { Drawing, DrawnOperation, Field } from '../page-data.js';
import { type Item, isOperation } from './bar.js';
import { type Child, fill, html } from './dom.js';

const TOO_LARGE = 'not kept: the state is large, so only operations near the focus have theirs';

function placeInOrder(operation: DrawnOperation, { order, mark }: Drawing): string {
  if (!order) return 'none: no order was found';
  if (operation.step !== undefined) return `${numberText(operation.step + 1)} of ${numberText(order.length)}`;
  if (order.horizon === undefined) return 'none: in this order it never takes effect';
  if (operation.id === mark?.id) return 'none: no order has a place for it';
  return operation.call > order.horizon
    ? 'none: it was called after the violation'
    : 'none: still open at the violation';
}

function stateFields({ step, before, after, change }: DrawnOperation): Field[] {
  if (step === undefined) return before === undefined ? [] : [['State where the order ends', before]];
  if (before === undefined) return [['State', TOO_LARGE]];
  return [
    ['State before', before],
    ['State after', after ?? 'the same'],
    ...(change && after ? [['Change', change] as Field] : []),
  ];
}

function versionFields({ snapshot: id }: DrawnOperation, { operations }: Drawing): Field[] {
  const snapshot = id === undefined ? undefined : operations.find((other) => other.id === id);
  if (!snapshot) return [];
  const line = snapshot.line === undefined ? '' : ` (line ${snapshot.line})`;
  const held = snapshot.before === undefined ? '' : `, when this order has the set at ${snapshot.before}`;
  return [['Version', `taken by ${snapshot.process}'s ${snapshot.label}${line}${held}`]];
}

function operationFields(operation: DrawnOperation, drawing: Drawing): Field[] {
  const { args, result, callTime, returnTime, line, keys, fields = [] } = operation;
  const all: [string, string | undefined][] = [
    ['Arguments', args || 'none'],
    ['Result', result ?? 'unknown: it took effect once, at any time after its call, or never'],
    ['About', keys?.join('; ')],
    ['Time', returnTime === undefined ? `from ${callTime}` : `${callTime} to ${returnTime}`],
    ['Line in the file', line?.toString()],
    ['Step in the order', placeInOrder(operation, drawing)],
    ...stateFields(operation),
    ...versionFields(operation, drawing),
    ...fields,
  ];
  return all.filter((field): field is Field => field[1] !== undefined);
}

/** Lets a long list break after its commas, and not inside a number. */
const breakable = (text: string): Child[] => text.split(/(?<=,)/).flatMap((piece) => [piece, html('wbr')]);

/** Says all that is known of the selection. */
export class Inspector {
  readonly element: HTMLElement = html('div', { class: 'inspector', 'aria-live': 'polite' });

  constructor(private readonly drawing: Drawing) {}

  show(item: Item): void {
    const title = isOperation(item) ? `${item.process}: ${item.label}` : `${item.lane}: ${item.text}`;
    const fields = isOperation(item) ? operationFields(item, this.drawing) : item.fields;
    fill(this.element, [
      html('h3', { class: 'code' }, title),
      html('dl', {}, ...fields.flatMap(([name, value]) => [html('dt', {}, name), html('dd', {}, ...breakable(value))])),
    ]);
  }
}
