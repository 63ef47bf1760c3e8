import type { Execution } from '../execution.js';
import { type Schedule, turnsAlone } from '../schedule.js';
import { Enumeration } from '../strategies/exhaustive.js';
import type { ProofContext, ScenarioCover } from './cover.js';
import type { SetUpScenario } from './scenarios.js';

/** For an async subject. Its steps share the heap unseen, so any two may conflict, and every order of them is run. */
export class EventLoopCover implements ScenarioCover {
  private readonly enumeration: Enumeration;
  private isCutShort = false;

  constructor(
    { scenario, runUp }: SetUpScenario,
    private readonly context: ProofContext,
  ) {
    this.enumeration = new Enumeration(scenario, Infinity, context.random, context.lockFree, turnsAlone(runUp));
  }

  get isOver(): boolean {
    return this.enumeration.isOver;
  }

  get isComplete(): boolean {
    return this.isOver && !this.isCutShort;
  }

  next(): Schedule | undefined {
    return this.enumeration.next();
  }

  learn(execution: Execution): void {
    this.context.caveats.conditions = execution.conditions;
    this.isCutShort ||= execution.truncated;
    this.context.caveats.cutLoop ||= execution.cut;
    this.enumeration.learn(execution);
  }
}
