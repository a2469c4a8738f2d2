import type { SocketAddress } from '../address/index.js';
import { Fifo } from '../common/fifo.js';

interface Run {
  readonly from: SocketAddress | undefined;
  count: number;
}

/** The senders of the queued datagrams. Consecutive datagrams from one sender share an entry. */
export class Senders {
  readonly #runs = new Fifo<Run>();
  #last: Run | undefined = undefined;

  get next(): SocketAddress | undefined {
    return this.#runs.peek()?.from;
  }

  add(from: SocketAddress | undefined, count: number): void {
    const last = this.#last;
    if (last !== undefined && last.count > 0 && last.from === from) {
      last.count += count;
    } else {
      this.#last = { from, count };
      this.#runs.push(this.#last);
    }
  }

  skip(count: number): void {
    for (let left = count; left > 0; ) {
      const run = this.#runs.peek() as Run;
      const taken = Math.min(left, run.count);
      run.count -= taken;
      left -= taken;
      if (run.count === 0) this.#runs.shift();
    }
  }
}
