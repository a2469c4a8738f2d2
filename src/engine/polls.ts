// Tells the handles that the event loop has polled, which they could otherwise learn only from a timer.

export let announcePoll = (): void => {};

export function onPoll(listener: () => void): void {
  announcePoll = listener;
}
