import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { countText } from '../phrases.js';
import { escapeMarkup } from '../safe-text.js';
import { embedded } from './embedded.js';
import type { Detail, Index } from './page-data.js';

const LONGEST_FALLBACK = 40_000;

/** The bundle that `npm run build` makes of the browser folder. */
const bundled = (name: string): string => readFileSync(new URL(`./bundle/${name}`, import.meta.url), 'utf8');

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** Only the page's own script and style may run, nothing may be fetched, and no string may become markup. */
function policyFor(script: string, style: string): string {
  return [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}

/** Some CI servers forbid the scripts of an artifact. This is what their users see. */
function fallbackText({ entries }: Index, details: readonly (Detail | undefined)[]): string {
  const reports = entries.map(({ name, heading, sentence, command, outcome }, index) => ({
    isPass: outcome === 'linearizable',
    text: `${details[index]?.text || `${name}: ${heading}\n  ${sentence}`}${command ? `\n\n  ${command}` : ''}`,
  }));
  const whole = reports
    .sort((a, b) => Number(a.isPass) - Number(b.isPass))
    .map(({ text }) => text)
    .join('\n\n');
  return whole.length > LONGEST_FALLBACK ? `${whole.slice(0, LONGEST_FALLBACK)}\n…` : whole;
}

/** One file that needs nothing else. `details` go with the index's entries. */
export function documentOf(index: Index, details: readonly (Detail | undefined)[]): string {
  const [script, style] = [bundled('main.js'), bundled('page.css')];
  const { entries } = index;
  const title =
    entries.length === 1 ? `${entries[0].heading}: ${entries[0].name}` : countText(entries.length, 'result');
  const data = (id: string, value: unknown): string =>
    `<script type="application/json" id="${id}">${embedded(value)}</script>`;
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<head>',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policyFor(script, style)}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escapeMarkup(title)} · linpoint</title>`,
    '<link rel="icon" href="data:,">',
    `<style>${style}</style>`,
    '</head>',
    '<body>',
    '<main>',
    `<pre>${escapeMarkup(fallbackText(index, details))}</pre>`,
    "<p>The timeline needs this page's script. If a server blocks it, download the file and open that.</p>",
    '</main>',
    data('index', index),
    ...details.flatMap((detail, entry) => (detail ? data(`detail-${entry}`, detail) : [])),
    `<script>${script}</script>`,
    '</body>',
    '</html>',
    '',
  ].join('\n');
}
