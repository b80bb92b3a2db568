/** Collects a state as a flat list of doubles. */
export class StateWriter {
  readonly #parts: ArrayLike<number>[] = [];

  /** Keeps each part by reference, so it must not change before `finish`. */
  write(...parts: (number | ArrayLike<number>)[]): void {
    for (const part of parts) this.#parts.push(typeof part === "number" ? [part] : part);
  }

  /** Writes a part with its length first, so that a reader can pass over it. */
  section(write: (state: StateWriter) => void): void {
    const part = new StateWriter();
    write(part);
    this.write(part.#length, ...part.#parts);
  }

  finish(): Float64Array {
    const state = new Float64Array(this.#length);
    let at = 0;
    for (const part of this.#parts) {
      state.set(part, at);
      at += part.length;
    }
    return state;
  }

  get #length(): number {
    return this.#parts.reduce((length, part) => length + part.length, 0);
  }
}

/** Reads back, in the same order, what a `StateWriter` collected. */
export class StateReader {
  readonly #state: Float64Array;
  #at = 0;

  constructor(state: Float64Array) {
    this.#state = state;
  }

  number(): number {
    return this.#take(1)[0];
  }

  /** The next number, which stays to be read. */
  peek(): number {
    const value = this.number();
    this.#at--;
    return value;
  }

  /** A whole number from 0 to `most`. */
  count(most: number = Number.MAX_SAFE_INTEGER): number {
    const value = this.number();
    if (!Number.isInteger(value) || value < 0 || value > most) refuse(`a count of ${value} is out of range`);
    return value;
  }

  fill(target: Float64Array | Float32Array): void {
    target.set(this.#take(target.length));
  }

  /** A format's version, from 1 to `newest`. */
  version(newest: number): number {
    const found = this.number();
    if (!(Number.isInteger(found) && found >= 1 && found <= newest)) {
      refuse(`its version is ${found}, not 1 to ${newest}`);
    }
    return found;
  }

  /** Refuses a state whose next number is another. */
  expect(name: string, expected: number): void {
    const found = this.number();
    if (found !== expected) refuse(`its ${name} is ${found}, not ${expected}`);
  }

  /** Reads a section. It is passed over if there is nothing to `read` it, and not read if it is empty. */
  section(read: ((state: StateReader) => void) | undefined): void {
    const values = this.#take(this.count());
    if (!read || values.length === 0) return;
    const part = new StateReader(values);
    read(part);
    part.finish();
  }

  finish(): void {
    if (this.#at < this.#state.length) refuse("it is longer than these settings account for");
  }

  #take(length: number): Float64Array {
    if (this.#at + length > this.#state.length) refuse("it is cut short");
    return this.#state.subarray(this.#at, this.#at += length);
  }
}

export function refuse(reason: string): never {
  throw new RangeError(`Cannot restore the state: ${reason}`);
}
