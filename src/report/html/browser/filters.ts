import type { Drawing, DrawnOperation } from '../page-data.js';
import { html } from './dom.js';
import { naturally } from './words.js';

function menu(name: string, all: string, values: Iterable<string>, chosen = ''): HTMLSelectElement {
  const select = html('select', { 'aria-label': name }, html('option', { value: '' }, all));
  for (const value of [...new Set(values)].sort(naturally)) select.append(html('option', { value }, value));
  select.hidden = select.length <= 2;
  select.value = select.hidden ? '' : chosen;
  return select;
}

/** Chooses operations by key and by process. It starts on the key that the failure is about. */
export class Filters {
  readonly elements: HTMLElement[];
  private readonly key: HTMLSelectElement;
  private readonly process: HTMLSelectElement;
  private readonly keyless = html('input', { type: 'checkbox' });

  constructor({ operations, key, excerpt }: Drawing, onChange: () => void) {
    const keys = operations.flatMap((operation) => operation.keys ?? []);
    const processes = operations.map(({ process }) => process);
    const addsToExcerpt = keys.filter((other) => other === key).length > (excerpt?.ids.length ?? 0);
    this.key = menu('Filter by key', 'all keys', keys, addsToExcerpt ? key : '');
    this.process = menu('Filter by process', 'all processes', processes);
    const keyless = html('label', {}, this.keyless, ' with operations on no one key');
    const update = (): void => {
      keyless.hidden = this.key.value === '' || operations.every((operation) => operation.keys);
    };
    update();
    this.elements = [this.key, keyless, this.process];
    for (const element of this.elements) {
      element.addEventListener('change', () => {
        update();
        onChange();
      });
    }
  }

  apply(operations: readonly DrawnOperation[]): DrawnOperation[] {
    const [key, owner, withKeyless] = [this.key.value, this.process.value, this.keyless.checked];
    return operations.filter(
      ({ keys, process }) =>
        (key === '' || (keys?.includes(key) ?? withKeyless)) && (owner === '' || process === owner),
    );
  }

  /** Gives up as little as lets `operation` pass. */
  admit(operation: DrawnOperation): void {
    if (operation.process !== this.process.value) this.process.value = '';
    if (this.apply([operation]).length === 0) this.key.value = '';
    this.key.dispatchEvent(new Event('change'));
  }
}
