const HEAD = 0;
const TAIL = 1;

/** A queue for one producer and one consumer. */
export class RingBuffer {
  protected readonly ends: Int32Array;
  protected readonly slots: Int32Array;

  constructor(buffer: SharedArrayBuffer) {
    this.ends = new Int32Array(buffer, 0, 2);
    this.slots = new Int32Array(buffer, 8);
  }

  offer(value: number): boolean {
    const tail = Atomics.load(this.ends, TAIL);
    if (tail - Atomics.load(this.ends, HEAD) === this.slots.length) return false;
    this.slots[tail % this.slots.length] = value;
    Atomics.store(this.ends, TAIL, tail + 1);
    return true;
  }

  take(): number | null {
    const head = Atomics.load(this.ends, HEAD);
    return head === Atomics.load(this.ends, TAIL) ? null : this.takeAt(head);
  }

  protected takeAt(head: number): number {
    const value = this.slots[head % this.slots.length];
    Atomics.store(this.ends, HEAD, head + 1);
    return value;
  }
}

export const ringSubject = (Ring: typeof RingBuffer) => ({
  model: 'queue',
  capacity: 2,
  processes: 2,
  create: () => new SharedArrayBuffer(8 + 4 * 2),
  attach(buffer: SharedArrayBuffer, { process }: { process: number }) {
    const ring = new Ring(buffer);
    return process === 0 ? { enqueue: (value: number) => ring.offer(value) } : { dequeue: () => ring.take() };
  },
});

export default ringSubject(RingBuffer);
