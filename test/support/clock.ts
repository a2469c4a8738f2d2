import { ManualClock, scheduler } from 'polysock/scheduler';
import { own } from './cleanup.ts';

/** Gives the scheduler a clock that moves only when told to, for the current test. */
export function manualClock(startNs = 0n): ManualClock {
  const clock = new ManualClock(startNs);
  own(scheduler.useClock(clock));
  return clock;
}
