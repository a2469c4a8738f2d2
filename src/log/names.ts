// The streams and areas, and finding them by name.

import {
  checkChoice,
  checkString,
  invalidArgument,
  refuseUnknownOptions,
  wrongType,
} from '../common/arguments.js';
import { masked, quote } from '../common/text.js';
import { checkLimit, LEVELS, type Level, type Limit } from './levels.js';

/** A kind of message, such as debugging or auditing. Made by `defineStream`. */
export interface LogStream {
  /** The name, which can stand for the stream in options and rules. */
  readonly name: string;
  /** The level of a message that gives none. */
  readonly defaultLevel: Level;
  /** The limit of a rule that gives no level, and of the output to `consoleTarget` before any rule exists. */
  readonly runtimeLimit: Level | 'DISABLED';
  /** The limit that applies before any rule, unless `configureLimits` overrides it. */
  readonly staticLimit: Level | 'DISABLED';
}

/** The part of a program that a message comes from. Made by `defineArea`. */
export interface LogArea {
  /** The name, which can stand for the area in options and rules. */
  readonly name: string;
}

/** The options of `defineStream`. A limit of `NONE` stands for the stream's default level. */
export interface StreamOptions {
  /** The level of a message that gives none. The default is `MESSAGE`. */
  readonly defaultLevel?: Level | undefined;
  /**
   * The limit of a rule that gives no level, and of the output before any rule exists. The default is
   * `MESSAGE`.
   */
  readonly runtimeLimit?: Limit | undefined;
  /** The limit that applies before any rule. The default is `NOTICE`. */
  readonly staticLimit?: Limit | undefined;
}

/** Selects messages by stream and area. */
export interface Selector {
  /** A stream, or its name. */
  readonly stream?: LogStream | string | undefined;
  /** An area, or its name. */
  readonly area?: LogArea | string | undefined;
}

class Registry<Item extends LogArea> {
  readonly #items = new Map<string, Item>();
  readonly #kind: string;

  constructor(kind: string) {
    this.#kind = kind;
  }

  add(item: Item): Item {
    const name = checkString('name', item.name);
    // A bracket would let a name pass for another field of the line.
    if (!/^[^[\]]{1,128}$/.test(name) || masked(name) !== name) {
      throw invalidArgument(
        `${quote(name)} cannot name a log ${this.#kind}: use 1 to 128 printable characters, and no square brackets`,
      );
    }
    if (this.#items.has(name))
      throw invalidArgument(`The log ${this.#kind} ${quote(name)} is already defined`);
    this.#items.set(name, Object.freeze(item));
    return item;
  }

  find(wanted: Item | string): Item {
    const name = typeof wanted === 'string' ? wanted : wanted?.name;
    if (typeof name !== 'string') throw wrongType(this.#kind, `a log ${this.#kind} or its name`, wanted);
    const item = this.#items.get(name);
    if (item === undefined) throw invalidArgument(`There is no log ${this.#kind} ${quote(name)}`);
    return item;
  }

  names(): string[] {
    return [...this.#items.keys()].sort();
  }
}

const allStreams = new Registry<LogStream>('stream');
const allAreas = new Registry<LogArea>('area');

/**
 * Defines a stream, which is a kind of message. Throws if the name is taken. A name has 1 to 128 printable
 * characters, and no square brackets.
 */
export function defineStream(name: string, options: StreamOptions = {}): LogStream {
  const { defaultLevel = 'MESSAGE', runtimeLimit = 'MESSAGE', staticLimit = 'NOTICE', ...rest } = options;
  refuseUnknownOptions(rest, 'a log stream');
  checkChoice('defaultLevel', defaultLevel, LEVELS);
  const settle = (limit: Limit): Level | 'DISABLED' => (limit === 'NONE' ? defaultLevel : limit);
  return allStreams.add({
    name,
    defaultLevel,
    runtimeLimit: settle(checkLimit('runtimeLimit', runtimeLimit)),
    staticLimit: settle(checkLimit('staticLimit', staticLimit)),
  });
}

/**
 * Defines an area, which is a part of the program. Throws if the name is taken. A name has 1 to 128 printable
 * characters, and no square brackets.
 */
export function defineArea(name: string): LogArea {
  return allAreas.add({ name });
}

/**
 * The default stream. Its default level and runtime limit are `MESSAGE`, and its static limit is `NOTICE`.
 */
export const Debug: LogStream = defineStream('Debug');

/** The area of a message that gives none. Its name is empty, and it is neither shown nor listed. */
export const defaultArea: LogArea = Object.freeze({ name: '' });

/** The names of the streams, sorted. */
export function streams(): string[] {
  return allStreams.names();
}

/** The names of the areas, sorted. */
export function areas(): string[] {
  return allAreas.names();
}

/** The stream with this name. Throws if there is none. */
export function findStream(stream: LogStream | string): LogStream {
  return allStreams.find(stream);
}

/** The area with this name. Throws if there is none. */
export function findArea(area: LogArea | string): LogArea {
  return area === '' || area === defaultArea ? defaultArea : allAreas.find(area);
}

/** Looks up a selector's stream and area. Any other property is an error, whose message names `owner`. */
export function select(
  { stream, area, ...rest }: Selector,
  owner: string,
): {
  stream: LogStream | undefined;
  area: LogArea | undefined;
} {
  refuseUnknownOptions(rest, owner);
  return {
    stream: stream === undefined ? undefined : findStream(stream),
    area: area === undefined ? undefined : findArea(area),
  };
}
