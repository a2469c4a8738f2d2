// A message that nothing takes, and lines to a file with one write each. Both lines have the time,
// the process, the level and the text.
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import pino from 'pino';
import { FileTarget, logger, StringTarget } from '../../dist/log/index.js';
import { check } from './common.js';

const DIRECTORY = fileURLToPath(new URL('../../build/bench/', import.meta.url));
const TEXT = 'relayed a datagram to the upstream server, number';

function emptyFile(name) {
  const path = `${DIRECTORY}${name}.log`;
  mkdirSync(DIRECTORY, { recursive: true });
  writeFileSync(path, '');
  return path;
}

function checkAndTruncate(path, count) {
  const bytes = readFileSync(path);
  let lines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  check(lines === count && bytes.subarray(-8192).includes(`${TEXT} ${count - 1}`), 'log file');
  truncateSync(path);
  return count;
}

export function ourUnrouted() {
  // NOTICE passes the static limit, so it is the routing that discards it.
  const target = new StringTarget().route({ level: 'IMPORTANT' });
  const log = logger();
  return (count) => {
    for (let index = 0; index < count; index++) log.notice(TEXT);
    check(target.read() === '', 'unrouted message');
    return count;
  };
}

export function pinoDisabled() {
  let lines = 0;
  const log = pino({ level: 'warn' }, { write: () => lines++ });
  return (count) => {
    for (let index = 0; index < count; index++) log.debug(TEXT);
    check(lines === 0, 'disabled message');
    return count;
  };
}

export function ourFile(lineFormat = 'text') {
  const path = emptyFile('ours');
  Object.assign(new FileTarget(path), { lineFormat }).route();
  const log = logger();
  return (count) => {
    for (let index = 0; index < count; index++) log.message(`${TEXT} ${index}`);
    return checkAndTruncate(path, count);
  };
}

export const ourJson = () => ourFile('json');

export function pinoFile() {
  const path = emptyFile('pino');
  const log = pino({ base: { pid: process.pid } }, pino.destination({ dest: path, sync: true }));
  return (count) => {
    for (let index = 0; index < count; index++) log.info(`${TEXT} ${index}`);
    return checkAndTruncate(path, count);
  };
}

// Making an error costs more than logging it, so one serves for all lines but the last.
function logErrors(path, log) {
  const failure = (index) => new Error(`${TEXT} ${index}`, { cause: new Error('no route') });
  const error = failure(0);
  return (count) => {
    for (let index = 1; index < count; index++) log(error);
    log(failure(count - 1));
    return checkAndTruncate(path, count);
  };
}

export function ourErrors() {
  const path = emptyFile('ours');
  Object.assign(new FileTarget(path), { lineFormat: 'json' }).route();
  const log = logger();
  return logErrors(path, (error) => log.critical(error));
}

export function pinoErrors() {
  const path = emptyFile('pino');
  const log = pino({ base: { pid: process.pid } }, pino.destination({ dest: path, sync: true }));
  return logErrors(path, (error) => log.error(error));
}
