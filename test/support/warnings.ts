import { onTestFinished, vi } from 'vitest';

/** Silences `process.emitWarning` for the current test. The list fills with the arguments of each call. */
export function recordWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy.mock.calls;
}
