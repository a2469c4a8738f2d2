/** Everything that an async iterable gives, such as the chunks of a handle up to its end. */
export async function collect<T>(source: AsyncIterable<T>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of source) items.push(item);
  return items;
}

/** The bytes of a handle or a stream, up to its end. */
export async function readAll(source: AsyncIterable<Uint8Array>): Promise<Buffer> {
  return Buffer.concat(await collect(source));
}

/** The next `length` bytes of a handle as text, or without a length all of them. */
export async function readText(socket, length?: number): Promise<string> {
  return String(await (length === undefined ? readAll(socket) : socket.readExactly(length)));
}

/** The next `count` datagrams. */
export async function take(handle: { read(): Promise<Buffer | null> }, count: number): Promise<Buffer[]> {
  const datagrams: Buffer[] = [];
  while (datagrams.length < count) datagrams.push((await handle.read()) as Buffer);
  return datagrams;
}
