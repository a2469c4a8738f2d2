// Keeps busy sockets from starving the event loop.
//
// A loop that awaits promises which are always ready never returns to the event loop. So each finished
// operation spends from a budget. Once that is gone, results are held back, in order, until the loop has
// turned.

import { nextTurn } from '../common/timers.js';
import { onPoll } from '../engine/polls.js';

const BUDGET = 1024;

export const READ_COST = 1;
export const STREAM_WRITE_COST = 4;
/**
 * How many datagrams may be sent in one turn. libuv reads 32 a turn, so a receiver in this process can keep
 * up. Sends have their own budget, because using up the main one would hold that receiver back too.
 */
const SEND_BUDGET = 32;

let budget = BUDGET;
let sends = SEND_BUDGET;
let heldBack: (() => void)[] = [];

function refill(): void {
  const tasks = heldBack;
  heldBack = [];
  budget = BUDGET;
  sends = SEND_BUDGET;
  for (const task of tasks) task();
}

// A poll by the binding proves that the loop has turned, so a busy server gets its budget back without
// yielding.
onPoll(() => {
  if (mustYieldSend()) return;
  budget = BUDGET;
  sends = SEND_BUDGET;
});

export function mustYield(): boolean {
  return budget <= 0;
}

export function spend(cost: number): void {
  if (budget <= 0) return;
  budget -= cost;
  if (budget <= 0 && sends > 0) nextTurn(refill);
}

export function mustYieldSend(): boolean {
  return sends <= 0 || budget <= 0;
}

export function spendSend(count = 1): void {
  if (sends <= 0) return;
  sends -= count;
  if (sends <= 0 && budget > 0) nextTurn(refill);
}

/** Runs `task` when the budget is refilled. Call it only while `mustYield()` or `mustYieldSend()` is true. */
export function afterYield(task: () => void): void {
  heldBack.push(task);
}

/** A rejected promise that spends from the budget, so that a loop which retries cannot starve the process. */
export function refuse(error: unknown): Promise<never> {
  spend(READ_COST);
  if (!mustYield()) return Promise.reject(error);
  return new Promise((_, reject) => afterYield(() => reject(error)));
}
