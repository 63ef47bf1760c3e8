import { countText, numberText } from '../../phrases.js';
import type { Entry, Index, Outcome } from '../page-data.js';
import { classes, headRow, html } from './dom.js';
import { MARKS } from './words.js';

/** The gravest first. */
const OUTCOMES: Record<Outcome, [one: string, several: string]> = {
  violation: ['violation', 'violations'],
  error: ['not checked', 'not checked'],
  unknown: ['undecided', 'undecided'],
  linearizable: ['without a violation', 'without a violation'],
};
const GRAVEST_FIRST = Object.keys(OUTCOMES) as Outcome[];
const FEWEST_TO_SEARCH = 12;

export const childrenOf = (entries: readonly Entry[], parent: number | undefined): number[] =>
  [...entries.keys()].filter((number) => entries[number].parent === parent);

/** The entries' numbers as the index lists them: the gravest first, and each campaign before its failures. */
export function listedOrder(entries: readonly Entry[]): number[] {
  const gravity = (number: number): number => GRAVEST_FIRST.indexOf(entries[number].outcome);
  const parents = new Set(entries.map(({ parent }) => parent));
  return childrenOf(entries, undefined)
    .sort((a, b) => gravity(a) - gravity(b))
    .flatMap((number) => [number, ...(parents.has(number) ? childrenOf(entries, number) : [])]);
}

function rowOf({ name, outcome, heading, facts, sentence, parent }: Entry, number: number): HTMLTableRowElement {
  return html(
    'tr',
    { class: classes({ [outcome]: true, child: parent !== undefined }) },
    html('td', { class: 'outcome' }, `${MARKS[outcome]} ${heading}`),
    html('td', { class: 'named' }, html('a', { href: `#${number + 1}` }, name), html('div', { class: 'aside' }, facts)),
    html('td', {}, sentence),
  );
}

export function entryTable(entries: readonly Entry[], numbers: readonly number[]): HTMLTableElement {
  const rows = numbers.map((number) => rowOf(entries[number], number));
  return html('table', { class: 'index' }, headRow(['Verdict', 'Name', 'What happened']), html('tbody', {}, ...rows));
}

function searchBox(table: HTMLTableElement): HTMLElement {
  const name = 'Search names, verdicts and sentences';
  const input = html('input', { type: 'search', placeholder: name, 'aria-label': name });
  input.addEventListener('input', () => {
    const wanted = input.value.toLowerCase();
    for (const row of table.tBodies[0].rows) row.hidden = !row.textContent?.toLowerCase().includes(wanted);
  });
  return input;
}

export function indexView({ entries, tally, unlisted }: Index): HTMLElement {
  const present = GRAVEST_FIRST.filter((outcome) => tally[outcome] > 0);
  if (present.length === 0) return html('article', {}, html('h1', {}, 'Nothing was checked'));
  const counts = present.map((outcome, place) =>
    html(
      'span',
      { class: classes({ verdict: place === 0 }) },
      `${MARKS[outcome]} ${countText(tally[outcome], ...OUTCOMES[outcome])} `,
    ),
  );
  const failures = entries.filter(({ parent }) => parent !== undefined).length;
  const table = entryTable(entries, listedOrder(entries));
  return html(
    'article',
    { class: present[0] },
    html(
      'h1',
      {},
      ...counts,
      failures > 0 && html('span', { class: 'aside' }, countText(failures, 'distinct failure')),
    ),
    unlisted > 0 &&
      html('p', { class: 'left-out' }, `There was no room to list ${numberText(unlisted)} more. --json has them all.`),
    entries.length >= FEWEST_TO_SEARCH && searchBox(table),
    table,
  );
}
