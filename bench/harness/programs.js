// Starts the servers and load clients of one variant. If one of them ends by itself, the variant fails.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

export function start([command, ...args], options) {
  const program = spawn(command, args, { ...options, stdio: ['pipe', 'pipe', 'inherit'] });
  const fail = (code, signal) => {
    console.error(`${[command, ...args].join(' ')} ended with ${signal ?? code}.`);
    process.exit(1);
  };
  program.on('exit', fail);
  process.on('exit', () => program.kill('SIGKILL'));
  createInterface(program.stdout).on('line', (line) => {
    const [word, ...numbers] = line.split(' ');
    // Anything else is for the user, such as the output of `--trace-gc`.
    if (!program.stdout.emit(`line:${word}`, ...numbers.map(Number))) console.error(line);
  });
  return {
    pid: program.pid,
    tell: (line) => program.stdin.write(`${line}\n`),
    /** The numbers on the next line that starts with `word`. */
    hear: (word) => once(program.stdout, `line:${word}`),
    stop() {
      program.off('exit', fail).kill();
      return once(program, 'exit');
    },
  };
}
