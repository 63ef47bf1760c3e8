import assert from 'node:assert/strict';
import { Announcements } from '../../dist/src/treap/announcements.js';
import { nodesTouched } from '../../dist/src/treap/batch-pool.js';
import { allocateArena } from '../../dist/src/treap/construction.js';
import { viewMemory } from '../../dist/src/treap/memory.js';
import { treapShape } from '../../dist/src/treap/shared-treap.js';
import { KEY, LEFT, PRIORITY, RIGHT } from '../../dist/src/treap/treap-node.js';
import { Versions } from '../../dist/src/treap/versions.js';

export const sorted = (keys) => [...keys].sort((a, b) => a - b);
export const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** An arena with short batches, so that a few updates send nodes through the pool. */
export function allocateWithBatch(options, batch) {
  return allocateArena(options, { ...treapShape(options.capacity), batch });
}

/** Looks inside an arena in which no operation is running. */
export function inspect(shared) {
  const { plan } = shared;
  const memories = upTo(plan.processes).map((process) => viewMemory(shared.buffer, plan, process));
  const [memory] = memories;
  const { words } = memory;
  const announcements = new Announcements(memory);
  const versions = new Versions(memory, announcements);

  /** A version's nodes. Asserts search order, heap order and the recorded size on the way. */
  function nodesOf(record) {
    const nodes = [];
    const visit = (node, low, high, ceiling) => {
      if (node === 0) return;
      const key = words[node + KEY];
      assert(low < key && key < high, 'search order');
      assert(words[node + PRIORITY] <= ceiling, 'heap order');
      nodes.push(node);
      visit(words[node + LEFT], low, key, words[node + PRIORITY]);
      visit(words[node + RIGHT], key, high, words[node + PRIORITY]);
    };
    visit(versions.rootNodeOf(record), -Infinity, Infinity, Infinity);
    assert.equal(nodes.length, versions.sizeOf(record));
    return nodes;
  }

  function chain(first) {
    const nodes = [];
    for (let node = first; node !== 0; node = memory.nextInBatch[node >> plan.nodeShift]) nodes.push(node);
    assert.equal(nodes.length, plan.batch);
    return nodes;
  }

  const heightOf = (node) =>
    node === 0 ? 0 : 1 + Math.max(heightOf(words[node + LEFT]), heightOf(words[node + RIGHT]));

  return {
    memory,
    currentNodes: () => nodesOf(versions.current()),
    currentNumber: () => versions.numberOf(versions.current()),
    currentRecord: () => versions.current(),
    height: () => heightOf(versions.rootNodeOf(versions.current())),

    /** Asserts that no node is in two places, or both free and reachable. Returns how many are nowhere. */
    countLostNodes() {
      const free = memories.flatMap(({ ownFree, ownCounts }) => [...ownFree.subarray(0, ownCounts[0])]);
      for (let batch = Number(memory.freeBatches[0] & 0xffff_ffffn); batch !== 0; ) {
        free.push(...chain(batch));
        batch = memory.nextBatch[batch >> plan.nodeShift];
      }
      const retired = memories.flatMap(({ ownRetired, ownCounts }) => [...ownRetired.subarray(0, ownCounts[1])]);
      for (const batch of memory.parkedBatches) if (batch !== 0) retired.push(...chain(batch));
      const current = nodesOf(versions.current());
      const all = [...free, ...retired, ...current];
      assert.equal(new Set(all).size, all.length, 'a node is in two places');

      const freeNodes = new Set(free);
      const count = announcements.scan();
      for (const record of announcements.found.slice(0, count)) {
        assert(!nodesOf(record).some((node) => freeNodes.has(node)), 'a held version has a free node');
      }
      return nodesTouched(shared) - all.length;
    },
  };
}
