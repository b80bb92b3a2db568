import { unitOfEpoch } from "../common/time.ts";

const FEWEST_TO_TELL = 5;

/** What a series' first values do. With too few of them, it does none of this. */
export interface Behaviour {
  /** Up and down, each in a good share of its steps. */
  wanders: boolean;
  isConstant: boolean;
  /** Never down, but for a rare reset. */
  onlyRises: boolean;
  /** Never down, and now and then up by a sliver of its size, as a meter with a coarse last digit. */
  creeps: boolean;
  /** Whole numbers that rise every time, in steps of much the same size. */
  counts: boolean;
  /** Dates of these decades, in seconds or finer. */
  isDate: boolean;
}

export function behaviourOf(series: readonly number[]): Behaviour {
  const values = series.filter(Number.isFinite);
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const [rises, falls] = [1, -1].map((sign) => steps.filter((step) => Math.sign(step) === sign).length);
  const tells = values.length >= FEWEST_TO_TELL;
  const isEven = (step: number): boolean => step > steps[0] / 2 && step < steps[0] * 2;
  return {
    wanders: Math.min(rises, falls) >= Math.max(2, steps.length / 5),
    isConstant: tells && rises + falls === 0,
    // By chance, noise rises six times in a row once in 5,000.
    onlyRises: rises >= 6 && falls <= rises / 25,
    creeps: rises >= 2 && falls === 0 && values.length >= 4 * rises && values.at(-1)! < 1.03 * values[0],
    counts: tells && values.every(Number.isInteger) && steps.every(isEven),
    isDate: values.length > 0 && values.every(isRecentDate),
  };
}

function isRecentDate(value: number): boolean {
  const seconds = value / { s: 1, ms: 1e3, us: 1e6, ns: 1e9 }[unitOfEpoch(value) ?? "s"];
  return seconds > 1e9 && seconds < 4e9;
}
