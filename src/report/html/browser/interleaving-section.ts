import { countText } from '../../phrases.js';
import type { Interleaving, Step } from '../page-data.js';
import { button, classes, fill, headRow, html, onKeys, onWidth, revealIn } from './dom.js';
import { fileName, sourceLine, stackView } from './source-view.js';

const SHORTEST_FOLD = 3;
const [ACCESSES_BEFORE, ACCESSES_AFTER] = [10, 2];
/** A schedule this short is shown whole. */
const MOST_UNFOLDED = 30;

function badgesOf({ isCulprit, kind, race, interference }: Step): (HTMLElement | false)[] {
  return [
    isCulprit === true && kind === 'return' && html('strong', { class: 'badge' }, '◀ culprit'),
    race !== undefined && html('strong', { class: 'badge race' }, `⚡ race ${race + 1}`),
    interference !== undefined && html('em', { class: 'interference' }, `⚠ ${interference}`),
  ];
}

/** A column for each worker, with time running down, beside the code of the selected step. */
export class InterleavingSection {
  readonly element: HTMLElement;
  private readonly body = html('tbody');
  private readonly box: HTMLElement;
  private readonly side = html('div', { class: 'inspector', 'aria-live': 'polite' });
  private readonly rows = new Map<number, HTMLTableRowElement>();
  /** For each step that is folded away, what unfolds it. */
  private readonly folds = new Map<number, () => void>();
  private readonly isOneFile: boolean;
  private selected = 0;

  constructor(private readonly interleaving: Interleaving) {
    const { workers, steps, isCut, sites } = interleaving;
    const files = new Set(steps.flatMap(({ stack }) => stack.slice(0, 1).map((site) => fileName(sites[site]))));
    this.isOneFile = files.size === 1;
    const source = this.isOneFile ? `Source: ${[...files][0]}` : 'Source';
    const table = html('table', { class: 'steps' }, headRow(['Step', ...workers, source]), this.body);
    table.style.setProperty('--workers', String(workers.length));
    this.box = html('div', { class: 'rows', tabindex: 0, role: 'group', 'aria-label': 'Steps; arrows move' }, table);
    this.addRows();
    const move = (by: number) => (): void => this.select(this.selected + by);
    onKeys(this.box, {
      ArrowUp: move(-1),
      ArrowDown: move(1),
      Home: () => this.select(0),
      End: () => this.select(steps.length - 1),
    });
    const switches = steps.filter(({ kind }) => kind === 'switch').length;
    const unfoldAll = button('Unfold all', () => {
      for (const unfold of new Set(this.folds.values())) unfold();
      unfoldAll.hidden = true;
    });
    unfoldAll.hidden = this.folds.size === 0;
    const sentence = `${countText(steps.length, 'step')}${switches === 0 ? '' : `, with ${countText(switches, 'switch', 'switches')} in mid-operation`}.`;
    this.element = html(
      'section',
      { class: 'interleaving', 'aria-label': 'Step by step' },
      html(
        'div',
        { class: 'tools' },
        html('h2', {}, 'Step by step'),
        html('p', {}, isCut ? `The first ${sentence} It went on after these.` : sentence),
        unfoldAll,
        button('Previous step', move(-1)),
        button('Next step', move(1)),
      ),
      html('div', { class: 'panes' }, this.box, this.side),
      html('p', { class: 'aside' }, 'Underlined steps touch the same place as the selected one. Keys: ↑ and ↓ move.'),
    );
    this.select(Math.min(interleaving.focus, steps.length - 1));
    onWidth(this.box, () => this.select(this.selected));
  }

  private addRows(): void {
    const { steps } = this.interleaving;
    const canFold = (step: Step | undefined, worker: number): boolean =>
      steps.length > MOST_UNFOLDED && step?.isDull === true && !step.interference && step.worker === worker;
    for (let start = 0; start < steps.length; ) {
      let end = start;
      while (canFold(steps[end], steps[start].worker)) end++;
      this.body.append(end - start < SHORTEST_FOLD ? this.stepRow(start) : this.foldRow(start, end));
      start = end - start < SHORTEST_FOLD ? start + 1 : end;
    }
  }

  private cells(worker: number, cell: HTMLTableCellElement): HTMLTableCellElement[] {
    return this.interleaving.workers.map((_, column) => (column === worker ? cell : html('td', { class: 'idle' })));
  }

  private foldRow(start: number, end: number): HTMLTableRowElement {
    const indices = Array.from({ length: end - start }, (_, offset) => start + offset);
    const unfold = (): void => {
      for (const index of indices) this.folds.delete(index);
      row.replaceWith(...indices.map((index) => this.stepRow(index)));
    };
    for (const index of indices) this.folds.set(index, unfold);
    const open = (): void => this.goTo(start);
    const cell = html(
      'td',
      { class: 'access' },
      button(`… ${countText(end - start, 'access', 'accesses')}`, open, { tabindex: -1 }),
    );
    const row = html(
      'tr',
      {},
      html('td', { class: 'number' }),
      ...this.cells(this.interleaving.steps[start].worker, cell),
      html('td'),
    );
    return row;
  }

  private stepRow(index: number): HTMLTableRowElement {
    const step = this.interleaving.steps[index];
    const site = this.interleaving.sites[step.stack[0]];
    const text = html('span', { class: 'what' }, step.kind === 'switch' ? `⇄ ${step.text}` : step.text);
    const place = site && html('span', { class: 'place' }, `${this.isOneFile ? '' : `${fileName(site)}:`}${site.line}`);
    const row = html(
      'tr',
      { class: classes({ marked: step.isCulprit, switch: step.kind === 'switch' }) },
      html('td', { class: 'number' }, String(index + 1)),
      ...this.cells(step.worker, html('td', { class: step.kind }, text, ...badgesOf(step))),
      html(
        'td',
        { class: 'source', title: site && `${site.place}: ${sourceLine(site)}` },
        place,
        site && sourceLine(site),
      ),
    );
    row.addEventListener('click', () => this.select(index));
    this.rows.set(index, row);
    return row;
  }

  /** The nearest steps on the same word, which may be too far apart to see together. */
  private accessesLike(index: number): HTMLElement | undefined {
    const { steps, workers } = this.interleaving;
    const { location } = steps[index];
    const all = [...steps.keys()].filter((other) => location !== undefined && steps[other].location === location);
    if (all.length < 2) return undefined;
    const at = all.indexOf(index);
    const items = all.slice(Math.max(0, at - ACCESSES_BEFORE), at + 1 + ACCESSES_AFTER).map((other) => {
      const text = `${other + 1} ${workers[steps[other].worker].replace('process ', 'p')} ${steps[other].text}`;
      return html(
        'li',
        {},
        button(text, () => this.goTo(other), { 'aria-current': other === index }),
      );
    });
    const summary = html('summary', { class: 'code' }, `steps on ${location}`);
    return html('details', { class: 'frame', open: '' }, summary, html('ol', { class: 'accesses code' }, ...items));
  }

  /** For a button that the selection replaces, and which would take the focus with it. */
  private goTo(index: number): void {
    this.select(index);
    this.box.focus({ preventScroll: true });
  }

  private select(index: number): void {
    const { steps, workers, sites } = this.interleaving;
    const step = steps[index];
    if (!step) return;
    this.folds.get(index)?.();
    this.rows.get(this.selected)?.removeAttribute('aria-current');
    this.selected = index;
    for (const [other, row] of this.rows)
      row.classList.toggle('same-word', step.location !== undefined && steps[other].location === step.location);
    const row = this.rows.get(index) as HTMLTableRowElement;
    row.setAttribute('aria-current', 'true');
    revealIn(this.box, row.offsetTop, row.offsetHeight);
    const frames = stackView(step.stack.map((site) => sites[site]));
    fill(this.side, [
      html('h3', { class: 'code' }, `Step ${index + 1}, ${workers[step.worker]}: ${step.text}`),
      step.interference && html('p', {}, step.interference),
      ...frames.slice(0, 1),
      this.accessesLike(index),
      ...frames.slice(1),
    ]);
  }
}
