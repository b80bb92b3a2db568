/** Runs of each measurement, of which the median counts. */
export const RUNS = 5;

/** Prints a figure that has no target. */
export function figure(name: string, value: string): void {
  console.log(`${name.padEnd(58)} ${value}`);
}

/** Prints a figure beside its target, and has the benchmark fail if it misses. */
export function verdict(name: string, detail: string, value: number, target: { least?: number; most?: number }): void {
  const holds = value >= (target.least ?? -Infinity) && value <= (target.most ?? Infinity);
  if (!holds) Deno.exitCode = 1;
  const wanted = target.least === undefined ? `at most ${target.most}` : `at least ${target.least}`;
  figure(name, `${Number(value.toPrecision(3))} (${wanted}: ${holds ? "holds" : "MISSED"}); ${detail}`);
}
