import { types } from 'node:util';
import { bufferOf, visitMemory } from '../../workers/shared-memory.js';
import { ELEMENTS } from './log-format.js';

interface NamedRange {
  path: string;
  buffer: number;
  start: number;
  end: number;
  /** `Int32Array`, `DataView`, `SharedArrayBuffer`… */
  type: string;
}

/** The shared memory in what `create` returned, so that a word can be called what the user calls it. */
export class MemoryMap {
  private readonly ranges: NamedRange[] = [];
  private readonly buffers: number;
  readonly bytes: number = 0;

  constructor(instance: unknown) {
    const numbers = new Map<object, number>();
    visitMemory(instance, (memory, path) => {
      const buffer = bufferOf(memory);
      if (!types.isSharedArrayBuffer(buffer)) return memory;
      if (!numbers.has(buffer)) numbers.set(buffer, numbers.size);
      const start = ArrayBuffer.isView(memory) ? memory.byteOffset : 0;
      const type = Object.prototype.toString.call(memory).slice('[object '.length, -1);
      this.ranges.push({ path, buffer: numbers.get(buffer) as number, start, end: start + memory.byteLength, type });
      return memory;
    });
    this.buffers = numbers.size;
    for (const buffer of numbers.keys()) this.bytes += (buffer as SharedArrayBuffer).byteLength;
  }

  /** `head[0]` in a view that has a name. Otherwise by type from the start of the buffer: `Int32[3]`, `Int32@13`. */
  nameOf(buffer: number, offset: number, element: number): string {
    const [type, size] = ELEMENTS[element];
    const ranges = this.ranges.filter((range) => range.buffer === buffer);
    const view = ranges
      .filter(({ path, start, end, type: own }) => path && own === `${type}Array` && start <= offset && offset < end)
      .sort((a, b) => a.end - a.start - (b.end - b.start))[0];
    if (view && (offset - view.start) % size === 0) return `${view.path}[${(offset - view.start) / size}]`;
    const owner = this.buffers > 1 && ranges.length > 0 ? `${ranges[0].path}:` : '';
    return `${owner}${type}${offset % size === 0 ? `[${offset / size}]` : `@${offset}`}`;
  }
}
