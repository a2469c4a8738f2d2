/** A queue with constant-time `shift`, which large arrays lack. */
export class Fifo<Item> {
  #items: (Item | undefined)[] = [];
  #head = 0;

  get length(): number {
    return this.#items.length - this.#head;
  }

  push(item: Item): void {
    this.#items.push(item);
  }

  /** Appends the items. The queue may keep the array itself, so the caller must not use it again. */
  pushAll(items: Item[]): void {
    if (this.length > 0) {
      for (const item of items) this.#items.push(item);
      return;
    }
    this.#items = items;
    this.#head = 0;
  }

  peek(): Item | undefined {
    return this.#items[this.#head];
  }

  shift(): Item | undefined {
    if (this.length === 0) return undefined;
    const item = this.#items[this.#head];
    this.#items[this.#head++] = undefined;
    if (this.#head >= 64 && this.#head >= this.length) this.#compact();
    return item;
  }

  shiftMany(count: number): Item[] {
    this.#compact();
    const items = this.#items;
    this.#items = count < items.length ? items.splice(count) : [];
    return items as Item[];
  }

  #compact(): void {
    if (this.#head === 0) return;
    this.#items = this.#items.slice(this.#head);
    this.#head = 0;
  }
}
