import type { CouldGoOn } from '../../subject/waiting.js';
import type { Execution } from '../execution.js';
import type { Oracle } from './oracle.js';
import { gaveUpRightly, type LostWakeup, lostWakeupIn } from './timeouts.js';

export type FailureReason = 'not-linearizable' | 'exception' | 'deadlock' | 'livelock' | 'blocking' | 'race' | 'hang';

export interface Verdict {
  /** Absent for a pass. */
  reason?: FailureReason;
  /** Of a deadlock or a livelock. */
  couldGoOn?: CouldGoOn;
  /** Of a pass: what was thrown was only a giving up. */
  gaveUp?: boolean;
  lostWakeup?: LostWakeup;
}

/** What an execution's ending and history come to. It changes nothing, so it may be asked twice. */
export function verdictOn(execution: Execution, oracle: Oracle): Verdict {
  const { ending, operations } = execution;
  if (ending === 'uncontrolled') return {};
  const gaveUp = ending === 'exception' && gaveUpRightly(execution, oracle);
  const waiting = ending === 'deadlock' || ending === 'livelock' ? execution.waiting() : [];
  if (ending !== 'finished' && !gaveUp && waiting.length === 0) return { reason: ending };
  const answer = oracle.ask({ execution, operations, waiting });
  if (answer === 'legal') return { gaveUp, lostWakeup: lostWakeupIn(execution, oracle) };
  return answer === 'not-linearizable' ? { reason: answer } : { reason: ending as FailureReason, couldGoOn: answer };
}
