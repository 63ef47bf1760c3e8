import type { Drawing, DrawnOperation } from '../page-data.js';
import type { Item } from './bar.js';
import { classes, fill, headRow, html, onKeys, onWidth, revealIn } from './dom.js';
import { CHARACTER_WIDTH } from './metrics.js';

const LEAST_HEIGHT = 96;

/** A heading, and what each operation has under it. */
export type Column = [name: string, cellOf: (operation: DrawnOperation) => string | undefined];

/** Operations as rows that can be selected. A column in which no row has anything is left out. */
export class OperationTable {
  readonly element: HTMLElement;
  /** About the width in which no cell is cut. */
  naturalWidth = 0;
  private rows = new Map<Item, HTMLTableRowElement>();
  private selected: Item | undefined;

  constructor(
    private readonly drawing: Drawing,
    private readonly name: string,
    private readonly columns: readonly Column[],
    private readonly onPick: (operation: DrawnOperation) => void,
  ) {
    this.element = html('div', { class: 'rows', tabindex: 0, role: 'group', 'aria-label': name });
    const move = (by: number) => (): void => {
      const operations = [...this.rows.keys()] as DrawnOperation[];
      const next = operations[operations.indexOf(this.selected as DrawnOperation) + by];
      if (next) onPick(next);
    };
    onKeys(this.element, { ArrowUp: move(-1), ArrowDown: move(1) });
    onWidth(this.element, () => this.reveal());
  }

  show(operations: readonly DrawnOperation[]): void {
    const columns = this.columns.filter(([, cellOf]) =>
      operations.some((operation) => cellOf(operation) !== undefined),
    );
    this.rows = new Map(operations.map((operation) => [operation, this.rowOf(operation, columns)]));
    const body = html('tbody', {}, ...this.rows.values());
    fill(this.element, [html('table', { 'aria-label': this.name }, headRow(columns.map(([name]) => name)), body)]);
    const lengths = columns.map(([name, cellOf]) =>
      Math.max(name.length, ...operations.map((one) => cellOf(one)?.length ?? 0)),
    );
    this.naturalWidth = lengths.reduce((sum, length) => sum + (length + 3) * CHARACTER_WIDTH, 0);
    this.element.hidden = operations.length === 0;
  }

  select(item: Item): void {
    this.rows.get(this.selected ?? item)?.removeAttribute('aria-current');
    this.selected = item;
    this.rows.get(item)?.setAttribute('aria-current', 'true');
    this.reveal();
  }

  /** Ends where the first screen does, if that leaves a few rows, so that the selected one is on it. */
  fitFirstScreen(): void {
    this.element.style.maxHeight = '';
    const { top, height } = this.element.getBoundingClientRect();
    const room = innerHeight - (top + scrollY) - 4;
    if (room >= LEAST_HEIGHT && room < height) this.element.style.maxHeight = `${room}px`;
    this.reveal();
  }

  private reveal(): void {
    const row = this.selected && this.rows.get(this.selected);
    if (row) revealIn(this.element, row.offsetTop, row.offsetHeight);
  }

  private rowOf(operation: DrawnOperation, columns: readonly Column[]): HTMLTableRowElement {
    const cells = columns.map(([, cellOf]) => html('td', { title: cellOf(operation) }, cellOf(operation)));
    const row = html('tr', { class: classes({ marked: operation.id === this.drawing.mark?.id }) }, ...cells);
    row.addEventListener('click', () => this.onPick(operation));
    return row;
  }
}

export const operationColumn = ({ mark }: Drawing): Column => [
  'Operation',
  ({ id, label }) => (id === mark?.id ? `${label}  ◀ ${mark.word}` : label),
];
