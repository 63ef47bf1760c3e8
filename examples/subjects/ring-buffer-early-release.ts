import { RingBuffer, ringSubject } from './ring-buffer.ts';

/** The bug: the slot is handed back before it is read, so the producer can overwrite it. ring-buffer.ts fixes it. */
class HastyRingBuffer extends RingBuffer {
  protected override takeAt(head: number): number {
    Atomics.store(this.ends, 0, head + 1);
    return this.slots[head % this.slots.length];
  }
}

export default ringSubject(HastyRingBuffer);
