import { checkInteger, wrongType } from '../common/arguments.js';

/** Decides when a passive input's queue throttles it. */
export interface QueueingDiscipline {
  /** Told of each packet that is read, and of each arrival once the handler has had it. Gives whether to throttle. */
  update(length: number, change: 'enqueue' | 'dequeue', throttled: boolean): boolean;
}

/** Throttles when more than `high` packets are queued, until there are `low` or fewer. */
export class ThresholdQueueing implements QueueingDiscipline {
  readonly high: number;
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
