import { checkInteger, wrongType } from '../common/arguments.js';

/** Decides when a passive input's queue throttles it. */
export interface QueueingDiscipline {
  /**
   * Returns whether the input should be throttled. It is called after each packet is read, and after each
   * arrival once the handler has seen it. `length` is the queue's length, and `throttled` is the previous
   * answer.
   */
  update(length: number, change: 'enqueue' | 'dequeue', throttled: boolean): boolean;
}

/** Throttles when more than `high` packets are queued, until there are `low` or fewer. */
export class ThresholdQueueing implements QueueingDiscipline {
  /** Throttling starts when the queue is longer than this. */
  readonly high: number;
  /** Throttling ends when the queue is no longer than this. */
  readonly low: number;

  constructor(high: number, low: number) {
    this.low = checkInteger('low', low, 0);
    this.high = checkInteger('high', high, low);
  }

  update(length: number, _change: 'enqueue' | 'dequeue', throttled: boolean): boolean {
    return length > (throttled ? this.low : this.high);
  }
}

export const DEFAULT_QUEUEING = new ThresholdQueueing(0, 0);

export function checkDiscipline(qdisc: QueueingDiscipline | undefined): void {
  if (qdisc !== undefined && typeof qdisc?.update !== 'function')
    throw wrongType('qdisc', 'a QueueingDiscipline', qdisc);
}
