import type { MarkWord, Outcome } from '../page-data.js';

export const MARKS: Record<Outcome, string> = { linearizable: '✓', violation: '✗', unknown: '?', error: '!' };

export const MARKED: Record<MarkWord, string> = {
  culprit: 'the culprit',
  stuck: 'the stuck operation',
  threw: 'the exception',
  'stopped here': 'where it stopped',
};

/** "process 2" before "process 10". */
export const naturally: (a: string, b: string) => number = new Intl.Collator('en', { numeric: true }).compare;

export function cutTo(text: string, characters: number): string {
  if (text.length <= characters) return text;
  return characters < 2 ? '' : `${text.slice(0, characters - 1)}…`;
}
