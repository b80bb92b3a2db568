import { finishesWithin } from "../../src/common/waiting.ts";

/** Things that arrive one by one, and can be waited for. */
export class Feed<Item> {
  readonly items: Item[] = [];
  readonly #listeners = new Set<() => void>();

  push(item: Item): void {
    this.items.push(item);
    this.#listeners.forEach((listener) => listener());
  }

  /** Calls a function with each item that arrives from now on. */
  onEach(take: (item: Item) => void): void {
    this.#listeners.add(() => take(this.items.at(-1)!));
  }

  /** The first item that passes a test, past or future, from a place in the feed onward. */
  async find(test: (item: Item) => unknown, { from = 0, seconds = 60 } = {}): Promise<Item> {
    const found = Promise.withResolvers<Item>();
    const look = (): void => {
      while (from < this.items.length && !test(this.items[from])) from++;
      if (from < this.items.length) found.resolve(this.items[from]);
    };
    this.#listeners.add(look);
    look();
    const inTime = await finishesWithin(1000 * seconds, found.promise);
    this.#listeners.delete(look);
    if (inTime) return found.promise;
    const latest = this.items.slice(-15).map((item) => JSON.stringify(item).slice(0, 400)).join("\n");
    throw new Error(`Waited ${seconds} s in vain for ${test}. The latest to arrive:\n${latest}`);
  }

  /** The next item that passes a test. */
  next(test: (item: Item) => unknown): Promise<Item> {
    return this.find(test, { from: this.items.length });
  }
}
