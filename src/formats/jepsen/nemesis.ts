/** A labelled moment or span that a report may draw beside the operations. */
export interface Annotation {
  lane: string;
  text: string;
  start: number;
  end?: number;
}

/** They go into the header, which is one line. */
const MAX_ANNOTATIONS = 20_000;

/**
 * Turns the events of processes that are no clients into annotations. Jepsen logs each action twice, when it begins
 * and when it is done. A `start` or `start-x` lasts until the `stop` or `stop-x` that follows it.
 */
export class Nemesis {
  readonly annotations: Annotation[] = [];
  private readonly underWay = new Map<string, Annotation>();
  private readonly started = new Map<string, Annotation[]>();

  add(lane: string, f: string, value: string, time: number): void {
    const action = `${lane} ${f}`;
    const text = /^(nil|null|)$/.test(value) ? f : `${f} ${value}`;
    const begun = this.underWay.get(action);
    if (begun) {
      this.underWay.delete(action);
      begun.end = time;
      if (text !== f) begun.text = text;
      return;
    }
    if (this.annotations.length === MAX_ANNOTATIONS) return;
    const annotation = { lane, text, start: time };
    this.annotations.push(annotation);
    this.underWay.set(action, annotation);
    const fault = `${lane} ${f.replace(/^(start|stop)/, '')}`;
    if (f.startsWith('stop')) this.stop(fault, time);
    else if (f.startsWith('start') && !this.started.get(fault)?.push(annotation)) this.started.set(fault, [annotation]);
  }

  /** A fault that was never stopped lasts to the end. */
  finish(time: number): Annotation[] {
    for (const fault of this.started.keys()) this.stop(fault, time);
    return this.annotations;
  }

  private stop(fault: string, time: number): void {
    for (const annotation of this.started.get(fault) ?? []) annotation.end = time;
    this.started.delete(fault);
  }
}
