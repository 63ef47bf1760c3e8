import type { History } from '../../checkers/history/history.js';
import type { Model } from '../../checkers/models/model.js';
import type { CheckResult } from '../../checkers/verdict.js';

export type Verdict = CheckResult['verdict'];

/** The line that `--json` prints. A command adds its own fields. */
export interface Answer {
  verdict: Verdict;
  reason?: string;
  file?: string;
  operations?: number;
  warnings?: string[];
}

/** A checked history, for the forms of a report that draw it. */
export interface Evidence {
  history: History;
  model: Model;
  result: CheckResult;
}

/** The verdict on one file or subject, in a form that every output can be made from. */
export interface Report {
  /** The file or subject. */
  name: string;
  answer: Answer;
  /** For a terminal, without colour. The first line is the verdict. Users' text in it is already safe. */
  text: string;
  /** The command that shows the failure again. It is printed after the text. */
  command?: string;
  milliseconds: number;
  evidence?: Evidence;
  /** Of a campaign: each distinct failure. */
  failures?: Report[];
}

export function textWithCommand({ text, command }: Pick<Report, 'text' | 'command'>): string {
  return command ? `${text}\n\n  To see it again: ${command}` : text;
}

/** A result's fields for `--json`. The order is left out: it is as long as the history. */
export function answerOf({ order: _, ...fields }: CheckResult): Omit<CheckResult, 'order'> {
  return fields;
}
