/**
 * Runs callbacks for sockets, timers and signals on Node's own event loop. Create events, and then call
 * `scheduler.process()`. Times are monotonic `bigint` nanoseconds.
 *
 * @packageDocumentation
 */

export { type Clock, ManualClock } from './clock.js';
export type { EventOptions, SchedulerEvent } from './event.js';
export { FdEvent, type ReadyKind, type WatchKind, type WatchKindOf } from './fd-event.js';
export { LogTimeSource } from './log-time-source.js';
export { EventHook, IdleEvent } from './loop-events.js';
export { type Scheduler, scheduler } from './scheduler.js';
export { BlockSignals, type BlockSignalsOptions, SignalEvent } from './signal-event.js';
export { TimerEvent, TimerEventProxy } from './timer-event.js';
