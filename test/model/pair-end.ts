import { createCipheriv } from 'node:crypto';
import type { AnyHandle } from '../support/cleanup.ts';
import { demand, type Run } from './explore.ts';
import { type EndCall, EndHistory, NEVER, type Pair, type PairRow, type Share } from './pair-history.ts';
import { FLOOD_BYTES, type PairStep } from './pair-steps.ts';

/** Each write is cut from another place in this noise, so that a misplaced byte shows. */
const NOISE = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(
  Buffer.alloc(FLOOD_BYTES + 65_536),
);
const SCRIBBLE = 0xee;
/** What the kernel charges a receive buffer for a datagram, at most. */
const costOf = (size: number) => 2 * size + 1280;

type Facts = Pick<EndCall, 'kind' | 'label' | 'items' | 'limit' | 'exactly' | 'delimiter'>;
type Options = { signal?: AbortSignal | undefined };

/** Plays steps on one end of a pair, and keeps its history. */
export class End extends EndHistory {
  peer!: End;
  readonly #run: Run;
  readonly #row: PairRow;
  readonly #name: string;
  readonly #to: unknown;
  readonly #stream: AnyHandle;
  readonly #shares: Share[];
  /** The buffers of settled `readInto` calls, which nothing may touch any more. */
  readonly #returned: Buffer[] = [];
  #room: number;

  constructor(run: Run, row: PairRow, { handles, to, streams }: Pair, index: number) {
    super();
    this.#run = run;
    this.#row = row;
    this.#name = 'ab'[index];
    this.#to = to?.[index];
    this.#stream = row.maxSize ? streams?.[index] : handles[index];
    this.#shares = [{ handle: run.own(handles[index]), releasedAt: NEVER }];
    this.#room = row.capacity ?? NEVER;
  }

  get open(): boolean {
    return this.closedAt === NEVER;
  }

  play(step: PairStep): void {
    const share = this.#shares[step.share % this.#shares.length];
    const { action } = step;
    if (action === 'share') this.#share(share);
    else if (action === 'release') this.#release(share);
    else if (action === 'close' || action === 'terminate') this.#close(share, action);
    else if (action === 'cancel') this.#abort(this.#run.takeShared());
    else if (action === 'iterate') this.#iterate(share, 1 + (step.size % 4));
    else {
      const controller = this.#run.controller(step.cancel);
      this.#transfer(share, step, { signal: controller?.signal });
      if (controller && step.cancel === 'at once') this.#abort(controller);
    }
    for (const end of [this, this.peer]) end.#checkClosed();
  }

  /** Reads until the input ends or fails for good. Gives whether that has happened. */
  drain(): () => boolean {
    let over = !this.open;
    const next = (last?: EndCall['error']) => {
      const share = this.#live;
      const read = async () => this.#unwrap(await share.handle.read());
      this.#start(share, { kind: 'read', label: 'drain' }, {}, read, ({ value, error }) => {
        over = value === null || share.handle.closed || (error !== undefined && error === last);
        if (!over) next(error);
      });
    };
    if (!over) next();
    return () => over;
  }

  shutDown(): void {
    if (this.open) this.#shutDown(this.#live, {});
  }

  /** Releases every share of this end. The last release has to close the socket. */
  releaseAll(): void {
    for (const share of this.#shares) this.#release(share);
  }

  checkAtRest(): void {
    const { status, pendingReads, pendingWrites } = this.#shares[0].handle.state();
    const state = `${status}, ${pendingReads + pendingWrites} pending`;
    demand(state === 'closed, 0 pending', 'a closed socket is at rest', `${this.#name} is ${state}`);
    const untouched = this.#returned.every((buffer) => buffer.equals(Buffer.alloc(buffer.length, SCRIBBLE)));
    demand(untouched, "a buffer is the caller's once its call settles", `${this.#name} wrote to one`);
  }

  get #live(): Share {
    return this.#shares.find(({ releasedAt }) => releasedAt === NEVER) ?? this.#shares[0];
  }

  #start(share: Share, facts: Facts, { signal }: Options, action: () => Promise<unknown>, then?): EndCall {
    const label = `${this.#name}${this.#shares.indexOf(share)}.${facts.label}`;
    const call = this.#run.start({ ...facts, label, share, signal }, action, then);
    this.calls.push(call);
    return call;
  }

  #note(label: string): number {
    return this.#run.start({ label: `${this.#name}.${label}` }, async () => {}).calledAt;
  }

  #transfer(share: Share, { action, size, more }: PairStep, options: Options): void {
    const { handle } = share;
    const stream = this.#row.maxSize === undefined;
    const limit = Math.max(1, size);
    const wait = () =>
      this.#start(share, { kind: 'wait', label: action }, options, () => handle[action](options));
    const read = (label: string, facts: Partial<Facts>, call: () => Promise<unknown>, given = options) =>
      this.#start(share, { kind: 'read', label, ...facts }, given, () => this.#unwrapping(call()));

    if (action === 'write') this.#write(share, [size], false, options);
    else if (action === 'writeMany') this.#write(share, size === 2 ? [] : [size, ...more], true, options);
    else if (action === 'waitReadable' || action === 'waitWritable') wait();
    else if (action === 'shutdownWrite') stream && this.#shutDown(share, options);
    else if (action === 'tryRead')
      read(`tryRead(${limit})`, this.#limit(limit), async () => handle.tryRead({ limit }), {});
    else if (action === 'readInto')
      read(`readInto(${limit})`, this.#limit(limit), () => this.#readInto(handle, limit, options));
    else if (action === 'readLimited')
      read(`read(${limit})`, this.#limit(limit), () => handle.read({ limit, ...options }));
    else if (action === 'readMany' && !stream) read(action, {}, () => handle.readMany(options));
    else if (action === 'readExactly' && stream)
      read(`readExactly(${size})`, { exactly: size }, () => handle.readExactly(size, options));
    else if (action === 'readUntil' && stream) {
      const delimiter = NOISE.subarray(size % 256, (size % 256) + 1 + (size % 2));
      read(`readUntil(${limit})`, { delimiter, limit }, () =>
        handle.readUntil(delimiter, { limit, ...options }),
      );
    } else if (action !== 'read' && this.#to !== undefined)
      read('readFrom', {}, async () => (await handle.readFrom(options)).data);
    else read('read', {}, () => handle.read(options));
  }

  /** The limit on the payload, where a header takes some of the room. */
  #limit(limit: number): Partial<Facts> {
    const header = 64 - (this.#row.unwrap?.(Buffer.alloc(64)).length ?? 64);
    return { limit: limit - header };
  }

  #unwrap(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#unwrap(item));
    return value instanceof Buffer ? (this.#row.unwrap?.(value) ?? value) : value;
  }

  #unwrapping(read: Promise<unknown>): Promise<unknown> {
    return this.#row.unwrap ? read.then((value) => this.#unwrap(value)) : read;
  }

  async #readInto(handle: AnyHandle, size: number, options: Options): Promise<Buffer | null> {
    const buffer = Buffer.allocUnsafe(Math.min(size, 300_000));
    try {
      const count = await handle.readInto(buffer, options);
      return count === null ? null : Buffer.from(buffer.subarray(0, count));
    } finally {
      this.#returned.push(buffer.fill(SCRIBBLE));
    }
  }

  /** What `for await` does, for `count` rounds. It ends in silence where a read would say "closed". */
  #iterate(share: Share, count: number, iterator = share.handle[Symbol.asyncIterator]()): void {
    const next = async () => {
      const { done, value } = await iterator.next();
      if (done && share.handle.closed) return share.handle.read();
      return done ? null : this.#unwrap(value);
    };
    this.#start(share, { kind: 'read', label: 'iterate' }, {}, next, ({ value }) => {
      if (value && count > 1) this.#iterate(share, count - 1, iterator);
    });
  }

  #write(share: Share, wanted: number[], many: boolean, options: Options): void {
    const { maxSize = NEVER, minSize = 0, wrap, oneWay, publicPorts } = this.#row;
    if ((oneWay && this.#name === 'b') || (publicPorts && !this.peer.open)) return;
    // For datagrams, a flood becomes one that is too large. A TAP device takes any size, so it gets none.
    const floods = !this.#row.sharesDevice || this.#name === 'a';
    const sizes = wanted.map((size) =>
      size === FLOOD_BYTES && floods
        ? Math.min(size, maxSize + 100)
        : Math.max(minSize, size % (maxSize + 1)),
    );
    const cost = sizes.reduce((sum, size) => sum + (size > maxSize ? 0 : costOf(size)), 0);
    if (cost > this.#room) return;
    this.#room -= cost;

    const items = sizes.map((size) => NOISE.subarray((this.#run.tick() * 251) % 65_536).subarray(0, size));
    const given = items.map((item) => (wrap ? wrap(Buffer.from(item)) : Buffer.from(item)));
    const { handle } = share;
    const to = this.#to;
    const write = () => {
      if (to === undefined) return many ? handle.writeMany(given, options) : handle.write(given[0], options);
      const list = given.map((data) => ({ data, to }));
      return many ? handle.writeManyTo(list, options) : handle.writeTo(to, given[0], options);
    };
    const label = `${many ? 'writeMany' : 'write'}(${sizes})`;
    this.#start(share, { kind: 'write', label, items }, options, write, () => {
      for (const buffer of given) buffer.fill(SCRIBBLE);
    });
  }

  #shutDown(share: Share, options: Options): void {
    const takesEffect = !share.handle.closed && !options.signal?.aborted;
    const facts = { kind: 'shutdown', label: 'shutdownWrite' } as const;
    this.#start(share, facts, options, () => share.handle.shutdownWrite(options));
    if (takesEffect) this.shutAt = Math.min(this.shutAt, this.#run.tick());
  }

  #share({ handle }: Share): void {
    if (handle.closed) return;
    this.#note('share');
    this.#shares.push({ handle: this.#run.own(handle.share()), releasedAt: NEVER });
  }

  #release(share: Share): void {
    const facts = { kind: 'close', label: 'release' } as const;
    const { calledAt } = this.#start(share, facts, {}, () => share.handle.release());
    share.releasedAt = Math.min(share.releasedAt, calledAt);
    if (this.#live.releasedAt < NEVER) this.closedAt = Math.min(this.closedAt, calledAt);
  }

  #close(share: Share, how: 'close' | 'terminate'): void {
    const inControl = share.releasedAt === NEVER || !this.open;
    const { calledAt } = this.#start(share, { kind: 'close', label: how }, {}, async () =>
      share.handle[how](),
    );
    if (!inControl) return;
    this.closedAt = Math.min(this.closedAt, calledAt);
    if (how === 'terminate') this.terminatedAt = Math.min(this.terminatedAt, calledAt);
  }

  /**
   * Cancels calls. Cancelling a stream write that has started terminates its socket. Only the library
   * knows whether one has started, so this looks at which sockets closed.
   */
  #abort(controller: AbortController): void {
    const alive = (end: End) => end.#stream !== undefined && end.#stream.state().status !== 'closed';
    const atRisk = [this, this.peer].filter((end) => {
      const cut = end.of('write').some((call) => call.signal === controller.signal && !call.settledAt);
      return cut && alive(end);
    });
    const now = this.#note('abort');
    controller.abort(new Error('cancelled'));
    for (const end of atRisk.filter((end) => !alive(end))) {
      end.terminatedAt = Math.min(end.terminatedAt, now);
      if (!this.#row.framed) end.closedAt = Math.min(end.closedAt, now);
    }
  }

  #checkClosed(): void {
    for (const { handle, releasedAt } of this.#shares) {
      const expected = !this.open || releasedAt < NEVER;
      demand(handle.closed === expected, 'only closing closes', `${this.#name}.closed is ${handle.closed}`);
    }
  }
}
