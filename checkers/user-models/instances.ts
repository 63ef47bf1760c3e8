import type { Budget } from '../budget.js';
import { copyOf } from './structure/copy.js';
import { type Reflection, tagOf } from './structure/reflection.js';

/** A state that cannot be copied, kept as the way to it. It equals no other. */
class Replay {
  /** An instance in this state, until a step takes it. */
  instance: object | undefined;

  /** Without `from`, it is the first state. */
  constructor(
    readonly from?: object,
    readonly op = -1,
  ) {}

  /** Makes it opaque. */
  get [Symbol.toStringTag](): string {
    return 'Replay';
  }
}

export interface InstanceMaker {
  construct(): object;
  /** Calls the method, and gives what it returned. */
  perform(instance: object, op: number): unknown;
}

/**
 * Lets the search go back to an earlier state of an object that changes in place. A state is an instance that nothing
 * changes any more, and each step works on a copy. Where part of an instance is hidden, as in a closure, no copy is
 * true, so the operations that led to it are run again.
 */
export class Instances {
  private readonly copySettings = {
    construct: (like: object): object =>
      like.constructor === this.Class ? this.maker.construct() : Reflect.construct(like.constructor, []),
  };

  constructor(
    private readonly Class: unknown,
    private readonly maker: InstanceMaker,
    private readonly reflection: Reflection,
    private readonly budget: Budget,
    private readonly trustsCopies: boolean,
  ) {}

  first(): object {
    const instance = this.maker.construct();
    return this.asState(instance, this.reflection.objectsIn(instance));
  }

  step(state: object, op: number): { state: object; returned: unknown; instance: object } {
    const { reflection, maker } = this;
    const instance = this.instanceIn(state);
    const before = state instanceof Replay ? undefined : reflection.objectsIn(instance);
    const returned = maker.perform(instance, op);
    let after = before && reflection.objectsIn(instance);
    if (after && [...after].some((object) => !before?.has(object) && !reflection.pinned.has(object))) {
      // An object that is new to the state may be a sentinel of the class's module. If so, a second try gives it again.
      const twin = this.instanceIn(state);
      maker.perform(twin, op);
      reflection.pinShared(instance, twin);
      after = reflection.objectsIn(instance);
    }
    return { state: this.asState(instance, after, state, op), returned, instance };
  }

  /** Takes back the instance from a step that did not change it. */
  keep(state: object, instance: object): object {
    if (state instanceof Replay) state.instance = instance;
    return state;
  }

  /** An instance in `state`, only to be looked at. */
  view(state: object): object {
    if (!(state instanceof Replay)) return state;
    state.instance ??= this.instanceIn(state);
    return state.instance;
  }

  /** An instance in `state`, for the caller to change. */
  private instanceIn(state: object): object {
    const ops: number[] = [];
    let start: object | undefined = state;
    for (; start instanceof Replay && !start.instance; start = start.from) if (start.from) ops.push(start.op);
    const instance = start ? this.take(start) : this.maker.construct();
    for (const op of ops.reverse()) {
      this.maker.perform(instance, op);
      this.budget.look();
    }
    return instance;
  }

  private take(state: object): object {
    if (!(state instanceof Replay)) return copyOf(state, this.reflection, this.copySettings);
    const instance = state.instance as object;
    state.instance = undefined;
    return instance;
  }

  /** `objects` are the instance's. After a replay there are none, and the state is a replay too. */
  private asState(instance: object, objects: Set<object> | undefined, from?: object, op?: number): object {
    if (this.trustsCopies && objects && this.canCopy(objects)) return instance;
    return Object.assign(new Replay(from, op), { instance });
  }

  private canCopy(objects: Set<object>): boolean {
    const { reflection } = this;
    for (const object of objects) {
      const { kind, privateFields } = reflection.layoutOf(object);
      if (kind === 'opaque' && !reflection.pinned.has(object)) return false;
      if (kind === 'view' && tagOf((object as Uint8Array).buffer) !== 'ArrayBuffer') return false;
      if (privateFields.length > 0 && !this.canConstruct(object)) return false;
    }
    return true;
  }

  private canConstruct(like: object): boolean {
    let answer = constructible.get(like.constructor);
    if (answer === undefined) {
      try {
        answer = Object.isExtensible(this.copySettings.construct(like));
      } catch {
        answer = false;
      }
      constructible.set(like.constructor, answer);
    }
    return answer;
  }
}

const constructible = new WeakMap<object, boolean>();
