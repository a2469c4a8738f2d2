import type { LookupFunction } from 'node:net';
import { checkBoolean, checkChoice, checkFunction, invalidArgument } from '../common/arguments.js';
import type { SocketAddress } from '../index.js';
import { backlogLimit, type TargetOptions } from './backlog.js';
import { DEFAULT_TIME_FORMAT, LineFormat } from './line-format.js';
import type { LogMessage } from './message.js';
import { linesOf } from './safe-text.js';
import {
  datagramsOf,
  MAX_DATAGRAM,
  priorityOf,
  SYSLOG_FACILITIES,
  type SyslogFacility,
} from './syslog-format.js';
import { type SyslogHeader, syslogHeader } from './syslog-header.js';
import { openLink, type SyslogAddress, type SyslogHandle, type SyslogLink } from './syslog-link.js';
import { SyslogQueue } from './syslog-queue.js';
import { Target } from './target.js';

/** The options of `SyslogTarget.open`. */
export interface SyslogTargetOptions extends TargetOptions {
  /** The facility of every message, one of `SYSLOG_FACILITIES`. The default is `USER`. */
  readonly facility?: SyslogFacility | undefined;
  /** Whether a datagram starts with the priority and the rest of the header, or is a plain line. True by default. */
  readonly showPriority?: boolean | undefined;
  /** The standard that the header follows. 3164 by default. */
  readonly rfc?: 3164 | 5424 | undefined;
  /** Resolves a host name in place of `dns.lookup`, as in `node:net`. */
  readonly lookup?: LookupFunction | undefined;
  /** Cancels the opening. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * A target that sends each line to a syslog collector as a datagram. A failed send only counts as dropped.
 *
 * A line is split at 896 bytes, or 8,096 for JSON, and each piece gets the prefix. The header takes the
 * program and the pid from `tag`. If you set a `timeFormat`, that time is shown after the header.
 */
export class SyslogTarget extends Target implements AsyncDisposable {
  /** Whether a datagram starts with the priority and the rest of the header, or is a plain line. */
  showPriority: boolean;
  /** The facility of every message. */
  readonly facility: SyslogFacility;
  /** The standard that the header follows. */
  readonly rfc: 3164 | 5424;
  readonly #link: SyslogLink;
  readonly #header: SyslogHeader;
  readonly #queue: SyslogQueue;
  #released: Promise<void> | undefined = undefined;

  private constructor(
    link: SyslogLink,
    facility: SyslogFacility,
    rfc: 3164 | 5424,
    limit: number,
    showPriority: boolean,
  ) {
    super();
    this.#link = link;
    this.#header = syslogHeader(rfc, link.isUnix);
    this.#queue = new SyslogQueue(link, limit, (error) => this.noteDropped(error));
    this.facility = facility;
    this.rfc = rfc;
    this.showPriority = showPriority;
  }

  /**
   * Opens a target that sends to an address, or through a `share()` of a connected datagram handle. A host
   * name is resolved once, and IPv4 is preferred. A Unix path needs the native binding.
   */
  static async open(
    to: SyslogAddress | SyslogHandle,
    options: SyslogTargetOptions = {},
  ): Promise<SyslogTarget> {
    const { facility = 'USER', rfc = 3164, showPriority = true, lookup, signal, ...rest } = options;
    checkChoice('facility', facility, SYSLOG_FACILITIES);
    checkBoolean('showPriority', showPriority);
    if (rfc !== 3164 && rfc !== 5424) throw invalidArgument('"rfc" must be the number 3164 or 5424');
    if (lookup !== undefined) checkFunction('lookup', lookup);
    const limit = backlogLimit(rest);
    return new SyslogTarget(await openLink(to, { lookup, signal }), facility, rfc, limit, showPriority);
  }

  /** Where the datagrams go, unless the target was given a handle. */
  get address(): SocketAddress | undefined {
    return this.#link.address;
  }

  /** Removes the rules, and lets go of the socket once the waiting datagrams have left. */
  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
    this.#released ??= this.#queue
      .end()
      .then(() => this.#link.handle.release())
      .catch(() => {});
  }

  /** Disposes of the target, and resolves once the queued datagrams are sent, or after 2 s are dropped. */
  async close(): Promise<void> {
    this[Symbol.dispose]();
    await this.#released;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected write(message: LogMessage): void {
    if (!this.#queue.hasRoom()) {
      this.noteDropped();
      return;
    }
    const { lineFormat } = this;
    const lines = lineFormat === 'json' ? this.formatLines(message) : linesOf(message.text);
    const prefix = this.#prefixOf(message);
    this.#queue.send(lines.flatMap((line) => datagramsOf(prefix, line, MAX_DATAGRAM[lineFormat])));
  }

  #prefixOf(message: LogMessage): string {
    const isText = this.lineFormat === 'text';
    if (!this.showPriority) return isText ? this.formatPrefix(message) : '';
    const timeNs = this.showTime ? message.timeNs : undefined;
    const header = priorityOf(this.facility, message.level) + this.#header(timeNs, this.tag);
    if (!isText) return header;
    // The header has the tag and the time. A time in the program's own format follows it.
    const labels = LineFormat.labelsOf(this, message);
    const ownTime = this.showTime && this.timeFormat !== DEFAULT_TIME_FORMAT;
    return ownTime ? `${header}${LineFormat.timeOf(this, message)} ${labels}` : header + labels;
  }
}
