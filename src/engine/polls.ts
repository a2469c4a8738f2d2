// Lets the binding tell `handle/fairness.ts` that the event loop has polled, without importing a higher
// layer.

export let announcePoll = (): void => {};

export function onPoll(listener: () => void): void {
  announcePoll = listener;
}
