import { readFileSync, statSync } from 'node:fs';
import type { SourceSite } from '../../explore/trace/source-site.js';
import { shortened } from '../phrases.js';
import { safeLine, safeText } from '../safe-text.js';
import { stackText } from '../trace-text.js';
import type { Site } from './page-data.js';

const NEIGHBOURS = 3;
const LONGEST_LINE = 160;
const LARGEST_FILE = 16 * 2 ** 20;
const DEEPEST_STACK = 8;
const CODE = /\.[cm]?[jt]sx?$/;

function linesOf(file: string): string[] {
  try {
    const stats = statSync(file);
    if (!CODE.test(file) || !stats.isFile() || stats.size > LARGEST_FILE) return [];
    return readFileSync(file, 'utf8').split(/\r\n|[\n\r\u2028\u2029]/);
  } catch {
    // A trace is still worth reading without its source.
    return [];
  }
}

/** Numbers the places that stacks name, and reads the code there. */
export class Sources {
  readonly sites: Site[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly files = new Map<string, string[]>();

  numbered(stack: readonly SourceSite[]): number[] {
    return stack.slice(0, DEEPEST_STACK).map((site) => {
      const name = `${site.file}:${site.line}:${site.column}`;
      if (!this.numbers.has(name)) this.numbers.set(name, this.sites.push(this.siteOf(site)) - 1);
      return this.numbers.get(name) as number;
    });
  }

  private siteOf(site: SourceSite): Site {
    const { file, line, column } = site;
    const all = this.files.get(file) ?? linesOf(file);
    this.files.set(file, all);
    const firstLine = Math.max(1, line - NEIGHBOURS);
    const lines = all.slice(firstLine - 1, line + NEIGHBOURS).map((text, index) => {
      if (text.length <= LONGEST_LINE) return safeText(text);
      // In minified code, the column is all that says where.
      const start = firstLine + index === line ? Math.max(0, column - LONGEST_LINE / 4) : 0;
      return safeText(`${start > 0 ? '…' : ''}${text.slice(start, start + LONGEST_LINE)}…`);
    });
    return {
      place: stackText([site]),
      function: site.function && safeLine(shortened(site.function, LONGEST_LINE)),
      line,
      source: line <= all.length ? { firstLine, lines } : undefined,
    };
  }
}
