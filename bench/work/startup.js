// Milliseconds before a program runs.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, encoding: 'utf8' });

export function importing(...modules) {
  const imports = modules.map((name) => `await import('${name}');`).join('');
  const program = `const start = performance.now(); ${imports} console.log(performance.now() - start)`;
  return { sample: () => Number(node('--input-type=module', '-e', program)) };
}

const AXES = [
  ['INet4AddressingPolicy', 'INetAddressingPolicy', 'BSDAddressingPolicy', 'UnspecifiedAddressingPolicy'],
  ['StreamFramingPolicy', 'UnspecifiedFramingPolicy'],
  ['WritablePolicy', 'UnspecifiedWritePolicy'],
  ['SocketBufferingPolicy', 'UnspecifiedBufferingPolicy'],
  ['ConnectedCommunicationPolicy', 'UnspecifiedCommunicationPolicy'],
];

function handleUse(index) {
  let rest = index;
  const values = AXES.map((axis) => {
    const value = axis[rest % axis.length];
    rest = Math.floor(rest / axis.length);
    return `p.${value}`;
  });
  const type = `p.ClientSocketHandle<p.MakeSocketPolicy<[p.ReadablePolicy, ${values}]>>`;
  return `export async function use${index}(handle: ${type}) { return (await handle.read())?.length; } use${index}(tcp);`;
}

const socketUse = (index) =>
  `export async function use${index}(socket: Socket) { return socket.read()?.length; } use${index}(tcp);`;

/** A whole run of the compiler on 200 functions, each called once. Ours take 64 different policies. */
export function compiling(who, compiler) {
  const head =
    who === 'ours'
      ? "import type * as p from 'polysock'; declare const tcp: p.TCPv4ClientSocketHandle;"
      : "import type { Socket } from 'node:net'; declare const tcp: Socket;";
  const uses = Array.from({ length: 200 }, (_, index) => (who === 'ours' ? handleUse : socketUse)(index));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
  };
  mkdirSync(`${root}/build/bench/types`, { recursive: true });
  writeFileSync(`${root}/build/bench/types/uses.ts`, [head, ...uses].join('\n'));
  writeFileSync(`${root}/build/bench/types/tsconfig.json`, JSON.stringify({ compilerOptions }));
  const start = performance.now();
  node(`node_modules/${compiler}/bin/tsc`, '-p', 'build/bench/types');
  return performance.now() - start;
}
