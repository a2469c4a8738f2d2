import { checkBoolean, checkChoice } from '../common/arguments.js';
import { clearTimeout, setTimeout } from '../common/timers.js';
import type { SocketAddress } from '../index.js';
import { backlogLimit, type TargetOptions } from './backlog.js';
import { linesOf } from './line-format.js';
import type { LogMessage } from './message.js';
import { datagramsOf, priorityOf, SYSLOG_FACILITIES, type SyslogFacility } from './syslog-format.js';
import { openLinkUnless, type SyslogAddress, type SyslogHandle, type SyslogLink } from './syslog-link.js';
import { Target } from './target.js';

const LINGER_MS = 2000;

/** The options of `SyslogTarget.open`. */
export interface SyslogTargetOptions extends TargetOptions {
  /** `USER` by default. */
  readonly facility?: SyslogFacility | undefined;
  /** Whether a datagram starts with `<facility × 8 + severity> `. True by default. */
  readonly showPriority?: boolean | undefined;
  /** Cancels the opening. */
  readonly signal?: AbortSignal | undefined;
}

/** Sends each line as a datagram, over UDP or a Unix socket. A failed send only counts as dropped. */
export class SyslogTarget extends Target implements AsyncDisposable {
  /** Whether a datagram starts with `<facility × 8 + severity> `. */
  showPriority: boolean;
  readonly facility: SyslogFacility;
  readonly #link: SyslogLink;
  readonly #limit: number;
  #queuedBytes = 0;
  #linger: NodeJS.Timeout | undefined = undefined;
  #released: Promise<void> | undefined = undefined;

  private constructor(link: SyslogLink, facility: SyslogFacility, limit: number, showPriority: boolean) {
    super();
    this.#link = link;
    this.#limit = limit;
    this.facility = facility;
    this.showPriority = showPriority;
  }

  /** Sends to an address (port 514 by default), or through a share of a connected handle. */
  static async open(
    to: SyslogAddress | SyslogHandle,
    options: SyslogTargetOptions = {},
  ): Promise<SyslogTarget> {
    const { facility = 'USER', showPriority = true, signal, ...rest } = options;
    checkChoice('facility', facility, SYSLOG_FACILITIES);
    checkBoolean('showPriority', showPriority);
    const limit = backlogLimit(rest);
    return new SyslogTarget(await openLinkUnless(signal, to), facility, limit, showPriority);
  }

  /** Where the datagrams go, unless the target was given a handle. */
  get address(): SocketAddress | undefined {
    return this.#link.address;
  }

  /** Removes the rules, and lets go of the socket once the waiting datagrams have left. */
  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
    this.#released ??= this.#link.release().catch(() => {});
  }

  /** Disposes, and waits for that. */
  async close(): Promise<void> {
    this[Symbol.dispose]();
    await this.#released;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected write(message: LogMessage): void {
    if (this.#queuedBytes >= this.#limit) {
      this.noteDropped();
      return;
    }
    const prefix =
      (this.showPriority ? priorityOf(this.facility, message.level) : '') + this.formatPrefix(message);
    const datagrams = linesOf(message.text).flatMap((line) => datagramsOf(prefix, line));
    // An empty datagram counts too, or a stalled socket could queue any number.
    const size = datagrams.reduce((sum, { length }) => sum + length + 1, 0);
    this.#queuedBytes += size;
    // Keeps the process alive for waiting datagrams, but not for ever if the collector stalls.
    this.#linger ??= setTimeout(() => {}, LINGER_MS);
    Promise.all(datagrams.map((datagram) => this.#link.send(datagram))).then(
      () => this.#settle(size),
      (error: unknown) => {
        this.noteDropped(error);
        this.#settle(size);
      },
    );
  }

  #settle(size: number): void {
    this.#queuedBytes -= size;
    if (this.#queuedBytes > 0) {
      this.#linger?.refresh();
    } else {
      clearTimeout(this.#linger);
      this.#linger = undefined;
    }
  }
}
