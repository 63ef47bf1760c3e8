import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../formats/file-error.js';
import { Page } from '../report/html/page.js';
import type { Report } from '../report/report.js';
import { linpointCommand, safeLine } from '../report/safe-text.js';
import { EXIT, type ExitCode } from './exit-code.js';
import type { HistoryFlags } from './history-flags.js';
import { requirePagePath } from './page-path.js';
import { printError } from './print-error.js';
import type { VerdictFlags } from './reporter.js';

interface Flags extends VerdictFlags, HistoryFlags {
  /** The command's name comes first. */
  _: (string | number)[];
}

/** The command that checks one of the files again. */
function checkCommand(file: string, flags: Flags): string {
  const { model, init, capacity, format, nilRead, independent, timeout, maxMemory } = flags;
  const values = {
    model,
    init,
    capacity,
    format,
    'nil-read': nilRead,
    timeout: timeout && (timeout % 1000 === 0 ? `${timeout / 1000}s` : `${timeout}ms`),
    'max-memory': maxMemory && `${maxMemory / 2 ** 20}MB`,
  };
  const words = Object.entries(values).flatMap(([flag, value]) => {
    if (value === undefined) return [];
    return String(value).startsWith('-') ? [`--${flag}=${value}`] : [`--${flag}`, value];
  });
  const path = /^-./.test(file) ? `./${file}` : file;
  return linpointCommand(['check', path, ...words, ...(independent ? ['--independent'] : [])]);
}

/** What `--html` does. Nothing that goes wrong with the page changes a verdict. */
export class HtmlOutput {
  private readonly page = new Page((name, error) => {
    process.stderr.write(`linpoint: ${safeLine(name)}: the page cannot draw this: ${safeLine(String(error))}\n`);
  });

  /** Refuses a path that cannot be written, before any work is done. */
  constructor(
    private readonly path: string,
    private readonly flags: Flags,
  ) {
    requirePagePath(path);
  }

  add(report: Report): void {
    const isCheck = this.flags._[0] === 'check';
    this.page.add(isCheck ? { ...report, command: checkCommand(report.name, this.flags) } : report);
  }

  addError(name: string, error: unknown): void {
    this.page.addError(name, error instanceof Error ? error.message : String(error));
  }

  write(): ExitCode {
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      writeFileSync(this.path, this.page.html());
    } catch (error) {
      return printError(fileError(`write the page ${this.path}`, error));
    }
    if (!this.flags.json) process.stderr.write(`The page is at ${safeLine(this.path)}\n`);
    return EXIT.linearizable;
  }
}
