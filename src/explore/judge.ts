import { Budget, type Shortage } from '../../checkers/budget.js';
import { isReturn, opOf } from '../../checkers/history/events.js';
import { historyOf } from '../../checkers/history/history-builder.js';
import { faultInOrder } from '../../checkers/verify.js';
import { checkWithin } from '../host/check.js';
import type { CheckLimits } from '../host/limits.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import { isOfKind } from '../subject/mistakes.js';
import { countCalls, type Scenario } from '../subject/scenarios/scenario.js';
import { cannotExplore } from './cannot-explore.js';
import type { Execution } from './execution.js';
import type { Schedule } from './schedule.js';
import { type RacingPair, racesIn } from './trace/races.js';

export type FailureReason = 'not-linearizable' | 'exception' | 'deadlock' | 'livelock' | 'blocking' | 'race' | 'hang';

export interface Failure {
  reason: FailureReason;
  execution: Execution;
}

export interface Rules extends Pick<CheckLimits, 'timeout' | 'maxMemory'> {
  failOnRace: boolean;
}

/** Where races are only listed, a sample of the schedules will do: the same few show up again and again. */
const FIRST_SEARCHED = 1000;
const ONE_SEARCHED_IN = 5;
/** Each costs one more schedule, with stacks. */
const MAX_RACE_WITNESSES = 24;

/** Says what, if anything, is wrong with an execution, and keeps what the summary needs. */
export class Judge {
  operations = 0;
  accesses = 0;
  /** Why a check was left undecided, if one was. */
  shortage: Shortage | undefined;
  /** Schedules that ended in an exception only after a long delay. */
  excused = 0;
  /** Schedules that between them show each kind of race that was seen. */
  readonly raceWitnesses: Schedule[] = [];
  /** The operations that have at least once returned the right type. */
  readonly wellTyped = new Set<string>();
  private readonly validated = new WeakSet<Scenario>();
  private judged = 0;
  private readonly raceKinds = new Set<string>();

  constructor(
    private readonly subject: LoadedSubject,
    readonly rules: Rules,
  ) {}

  failureIn(execution: Execution): Failure | undefined {
    const reason = this.reasonFor(execution);
    return reason && { reason, execution };
  }

  private reasonFor(execution: Execution): FailureReason | undefined {
    const { ending } = execution;
    if (ending === 'uncontrolled') throw cannotExplore(execution.obstacle);
    this.operations += execution.operations.length;
    this.accesses += execution.accesses;
    for (const { f, result, return: end } of execution.operations) {
      if (end !== undefined && isOfKind(result, this.subject.signatures[f].result)) this.wellTyped.add(f);
    }
    const looksForRaces =
      this.rules.failOnRace || ++this.judged < FIRST_SEARCHED || this.judged % ONE_SEARCHED_IN === 0;
    const races = looksForRaces ? racesIn(execution) : [];
    this.keepNewKinds(execution, races);
    // To give up on a lock after a second is no bug, though here that second may pass at any moment.
    if (ending === 'exception' && execution.delay.heldBack >= 100) this.excused++;
    else if (ending !== 'finished') return ending;
    if (!this.isLinearizable(execution)) return 'not-linearizable';
    return this.rules.failOnRace && races.length > 0 ? 'race' : undefined;
  }

  private isLinearizable({ operations, schedule: { scenario } }: Execution): boolean {
    const { model, builtIn } = this.subject;
    const { timeout, maxMemory } = this.rules;
    const history = historyOf(operations);
    // Most operations take effect at their last access, and to verify that order costs far less than a search.
    // A user's model needs the checker's guards, and so do arguments that it has not yet seen.
    if (builtIn && this.validated.has(scenario)) {
      const byReturn = history.events.filter(isReturn).map(opOf);
      if (faultInOrder(model, history, byReturn, new Budget()) === undefined) return true;
    }
    const { verdict, reason } = checkWithin(model, history, { timeout, maxMemory }, { explain: false });
    if (operations.length === countCalls(scenario)) this.validated.add(scenario);
    if (verdict === 'unknown') this.shortage = reason as Shortage;
    return verdict !== 'violation';
  }

  /** Without stacks, a race is told from another by its operations and its kinds of access. */
  private keepNewKinds(execution: Execution, races: readonly RacingPair[]): void {
    if (this.raceWitnesses.length === MAX_RACE_WITNESSES) return;
    const before = this.raceKinds.size;
    for (const pair of races.slice(0, 64)) {
      const sides = pair.map(
        ({ process, op, access, region }) => `${execution.nameOf(process, op)} ${access} ${region}`,
      );
      this.raceKinds.add(sides.sort().join());
    }
    if (this.raceKinds.size > before) this.raceWitnesses.push(execution.schedule);
  }
}
