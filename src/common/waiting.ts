/** A longer timer would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Waits for some work, but no longer than a time. Says whether the work finished. */
export async function finishesWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    return await Promise.race([
      work.then(() => true),
      new Promise<boolean>((resolve) => timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER_MS), false)),
    ]);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets the event loop take a turn, so that long work gives way to the samples. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}
