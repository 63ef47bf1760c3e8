import { type Events, opOf } from '../history/events.js';
import { bisect } from '../tables/bisect.js';
import { IntList } from '../tables/int-list.js';
import { type Machine, READ, VARIOUS } from './machine.js';
import type { Workspace } from './workspace.js';

/** Identical updates of unknown outcome, in order of call. They are spent in that order, since none ever closes. */
export interface Kind {
  readonly index: number;
  readonly ops: number[];
  spent: number;
}

/** A set of spent operations is a path in a tree: a node adds one operation to its parent's set. */
export type SpentSet = number;
export const NOTHING_SPENT: SpentSet = -1;
const [PARENT, DEPTH, KIND, ORDINAL] = [0, 1, 2, 3];

const NO_KINDS: readonly Kind[] = [];

/** The updates of unknown outcome, and which of them the current configuration has spent. */
export class UnknownOutcomes {
  /** In order of first call. */
  kinds: Kind[] = [];
  private readonly groups = new Map<number, Kind[]>();
  private readonly nodes: IntList;
  /** The nodes from the root to the current set. */
  private readonly path: IntList;

  constructor(private readonly workspace: Workspace) {
    this.nodes = new IntList(workspace.budget);
    this.path = new IntList(workspace.budget);
  }

  begin(machine: Machine, events: Events): void {
    this.nodes.length = this.path.length = 0;
    if (this.kinds.length > 0) this.groups.clear();
    this.kinds = [];
    if (this.workspace.knowsAllOutcomes) return;
    let bySignature: Map<number, Kind> | undefined;
    for (let position = 0; position < events.length; position++) {
      const op = opOf(events[position]);
      if (this.workspace.history.hasOutcome(op) || machine.roleOf(op) === READ) continue;
      bySignature ??= new Map();
      const signature = this.workspace.signatureOf(op, machine);
      const kind =
        bySignature.get(signature) ?? this.addKind(machine.cell?.leaves(op) ?? machine.scopes?.of(op) ?? VARIOUS);
      bySignature.set(signature, kind);
      kind.ops.push(op);
      this.workspace.budget.tick(16);
    }
  }

  get spent(): SpentSet {
    return this.path.length === 0 ? NOTHING_SPENT : this.path.items[this.path.length - 1];
  }

  get spentCount(): number {
    return this.path.length;
  }

  /** The kinds that leave a cell in this state; or, for a machine with scopes, that have this scope. */
  inGroup(group: number): readonly Kind[] {
    return this.groups.get(group) ?? NO_KINDS;
  }

  anyBeforeReturnOf(op: number): boolean {
    const { history } = this.workspace;
    return this.kinds.length > 0 && history.call[this.kinds[0].ops[0]] < history.return[op];
  }

  isAvailable(kind: Kind, rank: number): boolean {
    return kind.spent < kind.ops.length && this.workspace.history.call[kind.ops[kind.spent]] < rank;
  }

  /** The last call of an available kind before `rank`. */
  lastCall({ ops }: Kind, rank: number): number {
    const { call } = this.workspace.history;
    return call[ops[bisect(ops, (op) => call[op] < rank) - 1]];
  }

  spend(kind: Kind): void {
    const node = this.nodes.length;
    for (const word of [this.spent, this.path.length, kind.index, kind.spent++]) this.nodes.push(word);
    this.path.push(node);
  }

  /** Goes back to a set that the current one grew from. */
  backTo(set: SpentSet): void {
    while (this.spent !== set) this.kinds[this.nodes.items[this.path.pop() + KIND]].spent--;
  }

  /** Whether everything in `set` is spent now too. */
  hasSpentAllOf(set: SpentSet): boolean {
    const nodes = this.nodes.items;
    for (let node = set; node !== NOTHING_SPENT && !this.isOnPath(node); node = nodes[node + PARENT]) {
      this.workspace.look(1);
      if (nodes[node + ORDINAL] >= this.kinds[nodes[node + KIND]].spent) return false;
    }
    return true;
  }

  spentOps(): number[] {
    return this.kinds.flatMap((kind) => kind.ops.slice(0, kind.spent));
  }

  private isOnPath(node: number): boolean {
    const depth = this.nodes.items[node + DEPTH];
    return depth < this.path.length && this.path.items[depth] === node;
  }

  private addKind(group: number): Kind {
    const kind: Kind = { index: this.kinds.length, ops: [], spent: 0 };
    this.kinds.push(kind);
    const others = this.groups.get(group);
    if (others) others.push(kind);
    else this.groups.set(group, [kind]);
    return kind;
  }
}
