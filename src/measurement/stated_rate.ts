import { toNumber } from "../common/numbers.ts";

const RATE_KEY = /(?:^|\.)(?:fs|odr|rate_?hz|sampl(?:e|ing)_?(?:hz|(?:rate|freq(?:uency)?)(?:_?hz)?))$/i;
const INTERVAL_KEY = /(?:^|\.)(?:sample_?)?(?:interval|period|dt)_?([mu]s)$/i;

/** The rate of sampling, in hertz, that one of these keys states, if any does. */
export function statedRate(leaves: Iterable<[path: string, value: unknown]>): number | undefined {
  for (const [path, value] of leaves) {
    const number = toNumber(value);
    if (!(number > 0)) continue;
    const unit = INTERVAL_KEY.exec(path)?.[1].toLowerCase();
    if (unit) return (unit === "ms" ? 1e3 : 1e6) / number;
    if (RATE_KEY.test(path)) return number;
  }
  return undefined;
}
