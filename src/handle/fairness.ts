// Promises that are always ready never return to the event loop. So each finished operation spends
// from a budget, and once that is gone, results are held back, in order, until the loop has turned.

import { nextTurn } from '../common/timers.js';
import { onPoll } from '../engine/polls.js';

const BUDGET = 1024;

export const READ_COST = 1;
export const STREAM_WRITE_COST = 4;
/**
 * libuv reads 32 datagrams a turn, so a receiver in this process keeps up with 32 sends a turn. They
 * are counted apart, since sends that used up the budget would hold that receiver back too.
 */
const SENDS = 32;

let budget = BUDGET;
let sends = SENDS;
let heldBack: (() => void)[] = [];

function refill(): void {
  const tasks = heldBack;
  heldBack = [];
  budget = BUDGET;
  sends = SENDS;
  for (const task of tasks) task();
}

// A poll shows that the loop has turned, so a busy server never has to yield to prove it.
onPoll(() => {
  if (mustYieldSend()) return;
  budget = BUDGET;
  sends = SENDS;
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

/** Only for use while `mustYield()` or `mustYieldSend()`. */
export function afterYield(task: () => void): void {
  heldBack.push(task);
}

/** A rejection that a loop cannot spin on. */
export function refuse(error: unknown): Promise<never> {
  spend(READ_COST);
  if (!mustYield()) return Promise.reject(error);
  return new Promise((_, reject) => afterYield(() => reject(error)));
}
