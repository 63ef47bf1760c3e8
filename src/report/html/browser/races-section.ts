import type { Interleaving } from '../page-data.js';
import { html } from './dom.js';
import { stackView } from './source-view.js';

const MEANING =
  'Nothing orders these accesses, one of them writes, and one is not atomic. ' +
  'With a race, JavaScript allows outcomes that no schedule shows.';

export function racesSection({ races, sites }: Interleaving): HTMLElement {
  const views = races.map(({ location, sides }, index) => {
    const panes = sides.map(({ text, stack }) =>
      html(
        'div',
        { class: 'inspector' },
        html('h3', { class: 'code' }, text),
        ...stackView(stack.map((site) => sites[site])),
      ),
    );
    const summary = html('summary', {}, `Race ${index + 1}, on `, html('code', {}, location));
    return html('details', { open: index === 0 && '' }, summary, html('div', { class: 'panes' }, ...panes));
  });
  return html(
    'section',
    { 'aria-label': 'Data races' },
    html('h2', {}, 'Data races'),
    html('p', {}, MEANING),
    ...views,
  );
}
