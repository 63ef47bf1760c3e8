import { InputError } from '../../checkers/input-error.js';
import { caseOf, caseOfError, type TestCase } from '../report/ci/test-case.js';
import type { Report } from '../report/report.js';
import { EXIT, type ExitCode } from './exit-code.js';
import { isGitHubActions, lastOf } from './flags.js';
import { tellGitHub } from './github-actions.js';
import { JunitFile } from './junit-file.js';
import { printError } from './print-error.js';
import type { Output, VerdictFlags } from './reporter.js';

/** As yargs gives them. After a usage error they have not been through their checks. */
export interface ParsedFlags extends VerdictFlags {
  /** The command's name comes first. */
  _: (string | number)[];
  out?: unknown;
}

/** What CI services read: the file that `--junit` names, and under GitHub Actions annotations and a summary. */
export class CiOutput implements Output {
  private readonly cases: TestCase[] = [];
  private readonly command: string;
  private readonly junit: JunitFile | undefined;

  constructor(private readonly flags: ParsedFlags) {
    const { _, junit, out, html } = flags;
    this.command = String(_[0]);
    this.junit = junit === undefined ? undefined : new JunitFile(String(lastOf(junit)), this.command, [out, html]);
  }

  add(report: Report): void {
    this.cases.push(caseOf(report));
  }

  addError(name: string, error: unknown): void {
    this.cases.push(caseOfError(name, error));
  }

  write(): ExitCode {
    if (isGitHubActions()) tellGitHub(this.command, this.cases, this.flags.json === true);
    try {
      this.junit?.write(this.cases);
      return EXIT.linearizable;
    } catch (error) {
      return printError(error);
    }
  }
}

/** Tells CI why a command ended without its verdicts. */
export function reportRefusal(flags: ParsedFlags, error: unknown): void {
  let output: CiOutput;
  try {
    output = new CiOutput(flags);
  } catch (refusal) {
    if (!(refusal instanceof InputError)) throw refusal;
    output = new CiOutput({ ...flags, junit: undefined });
  }
  output.addError(`linpoint ${flags._[0]}`, error);
  output.write();
}
