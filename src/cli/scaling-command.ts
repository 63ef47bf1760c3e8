import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../checkers/input-error.js';
import { fileError } from '../formats/file-error.js';
import { safeLine } from '../report/safe-text.js';
import { plotPage } from '../scaling/output/page.js';
import { type Section, sectionText } from '../scaling/output/section.js';
import { type Flag, lastOf, textFlag } from './flags.js';
import { requirePagePath } from './page-path.js';
import { ProgressLine } from './progress-line.js';

export interface ScalingFlags {
  json?: boolean;
  html?: string;
}

export const scalingFlags = {
  json: { type: 'boolean', describe: 'Print one JSON object for each row, and nothing else' },
  html: textFlag('Also write a page with plots to this file'),
} as const;

/** Gives the distinct counts, in ascending order. */
export function countsFlag(name: string, describe: string, most: number): Flag<number[]> {
  const coerce = (typed: string | string[]): number[] => {
    const counts = lastOf(typed).split(',').map(Number);
    if (counts.every((count) => Number.isInteger(count) && count >= 1 && count <= most)) {
      return [...new Set(counts)].sort((a, b) => a - b);
    }
    throw new InputError(`--${name} needs whole numbers from 1 to ${most}, such as 1,2,4, not "${lastOf(typed)}".`);
  };
  return { ...textFlag(describe), coerce };
}

/** Where `bench` and `simulate` send their results: the terminal or JSON lines, and a page. */
export class ScalingOutput {
  readonly progress = new ProgressLine();
  private readonly sections: Section[] = [];

  constructor(
    private readonly flags: ScalingFlags,
    private readonly title: string,
    private readonly introduction: string,
  ) {
    // A bad path should not come to light only after minutes of measuring.
    if (flags.html !== undefined) requirePagePath(flags.html);
    if (!flags.json) process.stdout.write(`${introduction}\n`);
  }

  addRow(row: object): void {
    this.progress.clear();
    if (this.flags.json) process.stdout.write(`${JSON.stringify(row)}\n`);
  }

  addSection(section: Section): void {
    this.progress.clear();
    this.sections.push(section);
    if (!this.flags.json) process.stdout.write(`\n${sectionText(section)}`);
  }

  finish(): void {
    const { json, html } = this.flags;
    if (html === undefined) return;
    try {
      mkdirSync(dirname(html), { recursive: true });
      writeFileSync(html, plotPage(this.title, this.introduction, this.sections));
    } catch (error) {
      throw fileError(`write the page ${html}`, error);
    }
    if (!json) process.stdout.write(`\nPlots are in ${safeLine(html)}\n`);
  }
}
