/**
 * A tree of typed commands and variables, with which an operator configures and inspects a program. Add them
 * to a {@link Directory} once, and they work in config files, on the command line and over the network.
 *
 * @packageDocumentation
 */

export type { Arg, ArgAttributes, ArgOptions, ArgParser, Values } from './args/arg.js';
export { arg } from './args/index.js';
export type { BooleanOptions, BooleanStyle } from './args/names.js';
export type { NumberOptions } from './args/numbers.js';
export type { ValueRange } from './args/wrappers.js';
export { ConfigBundle } from './config/bundle.js';
export { CommandLine, type CommandLineOptions, parseCommandLine } from './config/command-line.js';
export { ConfigFile, type ConfigFileOptions, parseFile } from './config/file.js';
export type { ShortOption } from './config/short-options.js';
export type { ConfigOptions, ConfigSource } from './config/source.js';
export { ArgumentError, ConsoleError, type ConsoleErrorCode, type ConsoleErrorOptions } from './errors.js';
export { type ExecuteOptions, type ExecutionResult, execute } from './execute.js';
export type { Argument, Position, Token, TokenKind } from './language/token.js';
export { type MountLogOptions, mountLog } from './links/log.js';
export { mountLogTarget } from './links/log-target.js';
export { consoleDir } from './links/scheduler.js';
export { type MountStatisticsOptions, mountStatistics } from './links/statistics.js';
export type { ConsoleClient } from './network/client.js';
export {
  type DatagramConsoleOptions,
  serveDatagramConsole,
} from './network/datagram-server.js';
export type { ConsoleServer } from './network/server.js';
export type { ConsoleMode } from './network/session.js';
export {
  type StreamConsoleOptions,
  serveConsole,
} from './network/stream-server.js';
export type { RunArgsResult } from './program/dispatch.js';
export { type RunArgsOptions, runArgs } from './program/run-args.js';
export type { SubcommandContext, SubcommandDefinition, Subcommands } from './program/subcommands.js';
export { type UserLoop, type UserLoopOptions, userLoop } from './program/user-loop.js';
export { Command, type CommandContext } from './tree/command.js';
export type {
  CommandDefinition,
  Documentation,
  RawCommandDefinition,
  VariableDefinition,
} from './tree/definitions.js';
export { createRoot, Directory, root, ScopedDirectory } from './tree/directory.js';
export { type ConsoleNode, Link } from './tree/node.js';
export type { RawArguments } from './tree/raw-arguments.js';
