import { numberText } from './phrases.js';
import type { SubjectResult } from './results.js';
import { safeLine } from './safe-text.js';

/** A pass is about these operations and no others. */
export function calledLines({ verdict, called = {} }: Pick<SubjectResult, 'verdict' | 'called'>): string[] {
  const calls = Object.entries(called).map(([f, count]) => `${safeLine(f)} (${numberText(count)})`);
  return verdict === 'linearizable' && calls.length > 0 ? [`Called: ${calls.join(', ')}.`] : [];
}
