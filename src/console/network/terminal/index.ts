import { clearTimeout, setTimeout } from '../../../common/timers.js';
import { Input } from './input.js';
import { LineTerminal } from './line-terminal.js';
import { Negotiation } from './negotiation.js';
import type { Terminal, TerminalIO, TerminalOptions } from './types.js';

export type { Terminal, TerminalIO, TerminalOptions };

/** How many milliseconds the peer has to show that it speaks telnet. */
const FIRST_ANSWER = 300;
/** How many more milliseconds a telnet peer has to finish the negotiation. */
const LAST_ANSWER = 2000;

/** Negotiates with the peer: a capable telnet terminal gets line editing, anything else plain lines. */
export async function openTerminal(io: TerminalIO, options: TerminalOptions): Promise<Terminal> {
  const peer = new Negotiation((bytes) => io.write(bytes));
  peer.start();
  const input = new Input(io, peer);
  await verdict(input, peer, FIRST_ANSWER);
  if (peer.speaksTelnet) await verdict(input, peer, LAST_ANSWER);
  peer.giveUp();
  return new LineTerminal(io, input, peer, options);
}

/** Waits until the negotiation has a result, the input ends, or the timeout passes. */
function verdict(input: Input, peer: Negotiation, timeout: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeout);
    input.onChange = () => {
      if (!peer.verdict && !input.ended) return;
      clearTimeout(timer);
      resolve();
    };
    input.onChange();
  });
}
