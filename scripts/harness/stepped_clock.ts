/** Lets time jump for an agent in this process, until it is disposed of. Timers other than intervals are not moved. */
export class SteppedClock implements Disposable {
  readonly #real = { date: Date.now, monotonic: performance.now, setInterval, clearInterval };
  readonly #intervals = new Map<unknown, () => void>();
  #aheadMs = 0;

  constructor() {
    const real = this.#real;
    Date.now = () => real.date() + this.#aheadMs;
    performance.now = () => real.monotonic.call(performance) + this.#aheadMs;
    Object.assign(globalThis, {
      setInterval: (work: () => void, ms: number) => {
        const timer = real.setInterval.call(globalThis, work, ms);
        // A slower one is a keepalive, which would give up before any answer could come.
        if (ms <= 1000) this.#intervals.set(timer, work);
        return timer;
      },
      clearInterval: (timer: ReturnType<typeof setInterval>) => {
        this.#intervals.delete(timer);
        real.clearInterval.call(globalThis, timer);
      },
    });
  }

  /** Moves both clocks on, and runs the agent's tick once. */
  step(ms: number): void {
    this.#aheadMs += ms;
    this.#intervals.forEach((work) => work());
  }

  [Symbol.dispose](): void {
    const { date, monotonic, ...timers } = this.#real;
    [Date.now, performance.now] = [date, monotonic];
    Object.assign(globalThis, timers);
  }
}
