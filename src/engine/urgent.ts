// TCP urgent data. The byte goes to the engine as an ordinary write, so that it keeps its place in the queue.
// The engine recognises its array by identity.

const marked = new WeakSet<Uint8Array>();

export function urgentData(byte: number): Uint8Array {
  const data = Uint8Array.of(byte);
  marked.add(data);
  return data;
}

export function isUrgent(data: Uint8Array): boolean {
  return data.length === 1 && marked.has(data);
}
