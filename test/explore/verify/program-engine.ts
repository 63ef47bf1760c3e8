// Runs a program under a plan, as the engine for threads would, with no workers.
import { ACCESSES, FAILED_CAS } from '../../../dist/src/explore/access.js';
import { Execution } from '../../../dist/src/explore/execution.js';
import { bit, NOBODY } from '../../../dist/src/explore/process-set.js';
import { POLICY_WORDS } from '../../../dist/src/explore/strategies/policy.js';
import { policyFor } from '../../../dist/src/explore/strategies/policy-for.js';
import { after, BYTES, begin, nextAccess, perform, viewsOf } from './programs.js';

const STALL_LIMIT = 700;
const LONGEST_TURN = 80;
const views = viewsOf(new ArrayBuffer(BYTES));

export class ProgramExecution extends Execution {
  private queue = [];
  private time = 0;
  private stall = 0;

  locationOf() {
    return '';
  }

  /** Yields at each scheduling point, with the access that is to come. */
  *script(process, me) {
    for (const [op, { f, args }] of this.schedule.scenario[process].entries()) {
      Object.assign(me, { op, step: 0 });
      if (op > 0) yield;
      const operation = { process, f, args, call: ++this.time };
      this.operations.push(operation);
      this.events.push({ kind: 'call', process, operation });
      let at = begin();
      for (let isFirst = true; nextAccess(args[1], at); isFirst = false) {
        const access = nextAccess(args[1], at);
        if (!isFirst) {
          me.step++;
          yield access;
        }
        const result = yield* this.access(process, me, access);
        if (result !== undefined && result === args[1][at.pc].throwsIf) {
          this.events.push({ kind: 'throw', process });
          this.ending = 'exception';
          return;
        }
        at = after(args[1], at, result);
      }
      Object.assign(operation, { result: at.read, return: ++this.time });
      this.events.push({ kind: 'return', process, operation });
      this.stall = 0;
    }
    Object.assign(me, { op: me.op + 1, step: 0 });
  }

  *access(process, me, access) {
    const { kind, size, index, value, expected, timeout } = access;
    const before = views[size][index];
    const result = kind === 'wait' || kind === 'notify' ? undefined : perform(views, access);
    const failed = kind === 'compareExchange' && before !== expected % 2 ** (8 * size);
    const what = { access: failed ? FAILED_CAS : ACCESSES.indexOf(kind), changed: before !== views[size][index] };
    this.events.push({ kind: 'access', process, op: me.op, ...what, region: 0, offset: size * index, size });
    if (kind === 'notify') {
      const woken = this.queue.filter((waiter) => waiter.index === index).slice(0, value);
      this.queue = this.queue.filter((waiter) => !woken.includes(waiter));
      for (const waiter of woken) this.events.push({ kind: 'wake', process: waiter.process, by: process });
      return woken.length;
    }
    if (kind !== 'wait') return result;
    if (before !== expected) return 'not-equal';
    const waiter = { process, index, timeout };
    this.queue.push(waiter);
    me.step++;
    yield;
    if (!this.queue.includes(waiter)) return 'ok';
    this.queue = this.queue.filter((other) => other !== waiter);
    this.events.push({ kind: 'wake', process, by: NOBODY });
    return 'timed-out';
  }

  run() {
    const { scenario, plan } = this.schedule;
    views[4].fill(0);
    const places = scenario.map(() => ({ op: 0, step: 0, lastMoved: 0 }));
    const scripts = scenario.map((_, process) => this.script(process, places[process]));
    const policy = policyFor(plan, new Int32Array(POLICY_WORDS), {
      op: (process) => places[process].op,
      lastMoved: (process) => places[process].lastMoved,
    });
    let alive = bit(scenario.length) - 1;
    for (let current = NOBODY, access = undefined, turn = 0; alive !== 0 && this.ending === 'finished'; ) {
      const enabled = this.queue.reduce((set, { process, timeout }) => (timeout ? set : set & ~bit(process)), alive);
      if (enabled === 0 || ++this.stall > STALL_LIMIT) {
        this.ending = enabled === 0 ? 'deadlock' : 'livelock';
        break;
      }
      const plain = access?.kind === 'read' || access?.kind === 'write';
      const sleeps = this.queue.some(({ process }) => process === current);
      const yields = (sleeps || turn >= LONGEST_TURN) && (enabled & bit(current)) !== 0 && enabled !== bit(current);
      const chosen = policy.choose({ current, enabled, atomic: !plain, access: undefined, yields });
      const { op = 0, step = 0 } = places[current] ?? {};
      this.events.push({ kind: 'branch', process: current, plain, enabled, chosen, op, step });
      turn = chosen === current && !yields ? turn + 1 : 0;
      current = chosen;
      places[current].lastMoved = ++this.points;
      const next = scripts[current].next();
      access = next.value;
      if (next.done) alive &= ~bit(current);
    }
    return this;
  }
}
