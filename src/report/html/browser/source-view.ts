import type { Site } from '../page-data.js';
import { classes, html } from './dom.js';

export const sourceLine = ({ source, line }: Site): string => source?.lines[line - source.firstLine].trim() ?? '';

export const fileName = ({ place }: Site): string => place.replace(/^.*[\\/]|:\d+$/g, '');

const placeText = (site: Site): string => (site.function ? `${site.place}, in ${site.function}` : site.place);

function listing({ source, line }: Site): HTMLElement | undefined {
  if (!source) return undefined;
  const indent = Math.min(...source.lines.filter((text) => text.trim()).map((text) => text.search(/\S/)));
  const lines = source.lines.map((text, index) => {
    const number = source.firstLine + index;
    const margin = html('span', { class: 'margin' }, `${number === line ? '▶' : ''} ${number}`);
    return html('div', { class: classes({ current: number === line }) }, margin, html('span', {}, text.slice(indent)));
  });
  return html('div', { class: 'listing code' }, ...lines);
}

/** The code at each frame of a stack. The innermost is open. */
export function stackView(stack: readonly Site[]): HTMLElement[] {
  return stack.map((site, depth) =>
    html(
      'details',
      { class: 'frame', open: depth === 0 && '' },
      html('summary', { class: 'code' }, `${depth === 0 ? 'at' : 'from'} ${placeText(site)}`),
      listing(site),
    ),
  );
}
