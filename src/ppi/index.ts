/**
 * The packet processing infrastructure (ppi). It builds a relay, shaper or tunnel from modules that pass
 * whole packets to each other. Create modules, join them with {@link connect}, and call {@link run}.
 *
 * @packageDocumentation
 */

export { connect, Jack } from './connect.js';
export type { Connector } from './connector.js';
export { diagram } from './diagram.js';
export { IdleEvent, IntervalTimer, IOEvent, ModuleEvent, type Readiness, type Tick } from './events.js';
export type { ActiveInput, PassiveInput } from './inputs.js';
export { Module } from './module.js';
export { ModuleError } from './module-error.js';
export { AnnotationRouter } from './modules/annotation-router.js';
export { ActiveDuplicator } from './modules/duplicator.js';
export { ActiveFeeder, CloneSource, DiscardSink, PassiveQueue } from './modules/flow.js';
export { PassiveJoin, PriorityJoin } from './modules/joins.js';
export { MonitorModule, RateAnalyzer, type RateReport } from './modules/monitors.js';
export { RateFilter, RateStuffer, ThrottleBarrier } from './modules/shaping.js';
export { ActiveSocketSink } from './modules/socket/active-sink.js';
export type {
  ConnectedSinkHandle,
  SinkHandle,
  SourceHandle,
  UnconnectedSinkHandle,
  UnconnectedSourceHandle,
} from './modules/socket/handles.js';
export { PassiveQueueingSocketSink, PassiveSocketSink } from './modules/socket/passive-sinks.js';
export { datagramReader, type PacketReader, Sender, senderReader } from './modules/socket/readers.js';
export type { SocketSink } from './modules/socket/socket-sink.js';
export { ActiveSocketSource } from './modules/socket/source.js';
export { AddressedWriter, ConnectedWriter, type PacketWriter } from './modules/socket/writers.js';
export {
  ActiveFeederSink,
  ActiveSink,
  type CollectingSinkOptions,
  LogSink,
  PassiveSink,
} from './modules/test-sinks.js';
export { ActiveFeederSource, ActiveSource, PassiveSource } from './modules/test-sources.js';
export { init, run } from './network.js';
export type { ActiveOutput, PassiveOutput } from './outputs.js';
export type { InputQueue } from './packet-queue.js';
export { type QueueingDiscipline, ThresholdQueueing } from './queueing.js';
export type { Route } from './route.js';
