import type { Interleaving } from '../page-data.js';
import { html } from './dom.js';
import { fileName, stackView } from './source-view.js';

const MEANING =
  'Nothing orders these accesses, one of them writes, and one is not atomic. ' +
  'With a race, JavaScript allows outcomes that no schedule shows.';

export function racesSection({ races, sites, steps }: Interleaving): HTMLElement {
  const views = races.map(({ location, sides }, index) => {
    const panes = sides.map(({ text, stack }) =>
      html(
        'div',
        { class: 'inspector' },
        html('h3', { class: 'code' }, text),
        ...stackView(stack.map((site) => sites[site])),
      ),
    );
    const places = sides.flatMap(({ stack: [site] }) =>
      sites[site] ? `${fileName(sites[site])}:${sites[site].line}` : [],
    );
    const isElsewhere = steps.length > 0 && !steps.some(({ race }) => race === index);
    const where = html(
      'span',
      { class: 'aside' },
      ` ${places.join(' and ')}${isElsewhere ? ', not marked above' : ''}`,
    );
    const summary = html('summary', {}, `Race ${index + 1}, on `, html('code', {}, location), where);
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
