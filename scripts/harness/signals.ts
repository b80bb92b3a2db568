import { Random } from "../../src/detector/random.ts";

/** Three axes of normal noise, in stretches of a length, a standard deviation, and a mean on the first axis. */
export function noise(seed: number, ...stretches: [length: number, deviation?: number, mean?: number][]): number[][] {
  const random = new Random(seed);
  return stretches.flatMap(([length, deviation = 1, mean = 0]) =>
    Array.from(
      { length },
      () => [mean, 0, 0].map((centre) => Number((centre + deviation * random.normal()).toFixed(4))),
    )
  );
}
