import type { Progress } from '../../checkers/budget.js';
import { jsonText } from '../../checkers/history/json-text.js';
import type { CheckLimits } from '../host/limits.js';
import { type Report, textWithCommand, type Verdict } from '../report/report.js';
import { safeLine, safeText } from '../report/safe-text.js';
import { EXIT, type ExitCode, gravest } from './exit-code.js';
import { printError } from './print-error.js';
import { ProgressLine } from './progress-line.js';

const COLOURS: Record<Verdict, number> = { linearizable: 32, violation: 31, unknown: 33 };

function withColour({ text, answer }: Report): string {
  const safe = safeText(text);
  if (!process.stdout.isTTY || process.env.NO_COLOR || process.env.TERM === 'dumb') return safe;
  return safe.replace(/^.*/, `\x1b[${COLOURS[answer.verdict]}m$&\x1b[0m`);
}

/** A form of the report that is written once all verdicts are in. */
export interface Output {
  add(report: Report): void;
  addError(name: string, error: unknown): void;
  /** Gives the exit code of the writing alone. */
  write(): ExitCode;
}

/** The flags of every command that gives a verdict. */
export interface VerdictFlags {
  json?: boolean;
  html?: string;
  junit?: string;
  /** Are made of `html` and `junit` before the command starts, so that a bad path is refused at once. */
  outputs?: Output[];
  timeout?: number;
  maxMemory?: number;
}

/** Puts out a command's verdicts in the forms that its flags ask for, and works out its exit code. */
export class Reporter {
  readonly progress = new ProgressLine();
  private readonly exitCodes: ExitCode[] = [];

  constructor(private readonly flags: VerdictFlags) {}

  /** The flags' limits on one check, with its progress shown. */
  limitsFor(name: string): CheckLimits {
    const onProgress = ({ stage, done, total }: Progress): void =>
      this.progress.show(() => `${stage} ${total > 0 ? `${Math.floor((100 * done) / total)}% of ` : ''}${name}`);
    return { timeout: this.flags.timeout, maxMemory: this.flags.maxMemory, onProgress };
  }

  add(report: Report): void {
    this.exitCodes.push(EXIT[report.answer.verdict]);
    if (this.flags.json) this.printJson(report.answer);
    else this.print(textWithCommand({ text: withColour(report), command: report.command }));
    for (const output of this.flags.outputs ?? []) output.add(report);
  }

  /** Adds the report on one input, or why there is none. */
  async addFrom(report: () => Promise<Report>, name: string, field?: 'file' | 'subject'): Promise<void> {
    try {
      this.add(await report());
    } catch (error) {
      this.addError(name, error, field);
    }
  }

  /** One input gave no verdict. The others are still tried. */
  addError(name: string, error: unknown, field: 'file' | 'subject' = 'file'): void {
    this.progress.clear();
    this.exitCodes.push(printError(error, name));
    for (const output of this.flags.outputs ?? []) output.addError(name, error);
    if (this.flags.json)
      this.printJson({ [field]: name, error: error instanceof Error ? error.message : String(error) });
  }

  /** Text for people, which `--json` leaves out. */
  note(text: string): void {
    if (!this.flags.json) this.print(safeText(text));
  }

  async finish(): Promise<ExitCode> {
    this.progress.clear();
    for (const output of this.flags.outputs ?? []) this.exitCodes.push(output.write());
    return gravest(this.exitCodes);
  }

  private printJson(fields: object): void {
    this.print(safeLine(jsonText(fields)));
  }

  private print(text: string): void {
    this.progress.clear();
    process.stdout.write(`${text}\n`);
  }
}
