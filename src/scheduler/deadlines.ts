interface Entry<Item> {
  readonly item: Item;
  readonly deadlineNs: bigint;
  /** Keeps equal deadlines in the order of adding. */
  readonly order: number;
  index: number;
}

/** Items by deadline, earliest first: a binary heap from which any item can be removed. */
export class Deadlines<Item> {
  readonly #heap: Entry<Item>[] = [];
  readonly #entries = new Map<Item, Entry<Item>>();
  #added = 0;

  get size(): number {
    return this.#heap.length;
  }

  get first(): { readonly item: Item; readonly deadlineNs: bigint } | undefined {
    return this.#heap[0];
  }

  deadlineOf(item: Item): bigint | undefined {
    return this.#entries.get(item)?.deadlineNs;
  }

  sorted(): { readonly item: Item; readonly deadlineNs: bigint }[] {
    return this.#heap.toSorted((a, b) => (before(a, b) ? -1 : 1));
  }

  set(item: Item, deadlineNs: bigint): void {
    this.delete(item);
    const entry = { item, deadlineNs, order: this.#added++, index: this.#heap.length };
    this.#entries.set(item, entry);
    this.#heap.push(entry);
    this.#settle(entry);
  }

  delete(item: Item): boolean {
    const entry = this.#entries.get(item);
    if (entry === undefined) return false;
    this.#entries.delete(item);
    const last = this.#heap.at(-1) as Entry<Item>;
    this.#swap(entry, last);
    this.#heap.pop();
    if (last !== entry) this.#settle(last);
    return true;
  }

  clear(): void {
    this.#heap.length = 0;
    this.#entries.clear();
  }

  /** Moves an entry up or down the heap until it is in order. */
  #settle(entry: Entry<Item>): void {
    const heap = this.#heap;
    for (;;) {
      const parent = heap[(entry.index - 1) >> 1];
      const [left, right] = [heap[2 * entry.index + 1], heap[2 * entry.index + 2]];
      const child = left && right && before(right, left) ? right : left;
      if (parent !== undefined && before(entry, parent)) this.#swap(entry, parent);
      else if (child !== undefined && before(child, entry)) this.#swap(entry, child);
      else return;
    }
  }

  #swap(a: Entry<Item>, b: Entry<Item>): void {
    [a.index, b.index] = [b.index, a.index];
    this.#heap[a.index] = a;
    this.#heap[b.index] = b;
  }
}

function before(a: Entry<unknown>, b: Entry<unknown>): boolean {
  return a.deadlineNs < b.deadlineNs || (a.deadlineNs === b.deadlineNs && a.order < b.order);
}
