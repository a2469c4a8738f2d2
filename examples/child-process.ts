// A protocol over a child process's pipes: writes go to its stdin, and reads come from its stdout.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import * as sock from 'polysock';

class ChildEngine extends sock.DuplexEngine {
  constructor(readonly child: ChildProcessByStdio<Writable, Readable, null>) {
    super(child.stdout, child.stdin);
    child.unref();
  }

  /** `close` also calls this in the end, so closing the socket stops the child. */
  override terminate(): void {
    super.terminate();
    this.child.kill();
  }
}

export class ChildFacet extends sock.SocketFacet<ChildEngine> {
  /** Waits for the child to end, and gives its exit code or the signal that ended it. */
  async exited(): Promise<number | string | null> {
    const { child } = this.engine;
    child.ref();
    if (child.exitCode === null && child.signalCode === null) await once(child, 'exit');
    return child.exitCode ?? child.signalCode;
  }
}

class ChildProtocol extends sock.ConcreteSocketProtocol.with(ChildFacet) {
  readonly policy = sock.makeSocketPolicy(
    sock.StreamSocketPolicy,
    sock.NoAddressingPolicy,
    sock.NoBufferingPolicy,
  );

  override async createClient({ command, args = [] }: { command: string; args?: string[] }) {
    const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    await once(child, 'spawn');
    return new ChildEngine(child);
  }
}

export const ChildSocketHandle = sock.ProtocolClientSocketHandle(ChildProtocol);
