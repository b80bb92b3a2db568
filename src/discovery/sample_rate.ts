import { toNumber } from "../common/numbers.ts";
import { WAVEFORM_HZ } from "../condition/sample_clock.ts";
import { leavesOf } from "../payload/path.ts";
import { MOST_LEAVES } from "./layout.ts";
import type { TopicSurvey } from "./survey.ts";

const RATE_KEY =
  /(?:^|\.)(?:fs|odr|hz|rate_?hz|(?:sampl(?:e|ing)_?)?rate|sampl(?:e|ing)_?(?:rate_?|freq\w*?_?)?hz|sampl(?:e|ing)_?freq(?:uency)?)$/i;
const INTERVAL_KEY = /(?:^|\.)(?:sample_?)?(?:interval|period|dt)_?([mu]s)$/i;
const FEWEST_SAMPLES = 50;
/** Arrivals tell a rate only if they are steady for this long. */
const SHORTEST_LISTEN_MS = 1500;
const USUAL_RATES = [
  5,
  10,
  12.5,
  20,
  25,
  50,
  62.5,
  64,
  100,
  104,
  125,
  128,
  200,
  208,
  250,
  256,
  400,
  416,
  500,
  512,
  800,
];

/** The samples that a topic's kept payloads gave. */
export interface Taken {
  /** In each message, for the device that sent the most. */
  perMessage: number;
  /** That device's own times, if it has any. */
  times: number[];
}

/** The rate of a waveform, where its payloads state it, or their times or a steady stream of them show it. */
export function sampleRate(heard: TopicSurvey, root: unknown, { perMessage, times }: Taken): number | undefined {
  const rate = (perMessage > 1 ? stated(root) : undefined) ??
    (times.length > 0 ? fromTimes(times) : fromArrivals(heard, perMessage));
  return rate !== undefined && rate >= WAVEFORM_HZ ? rate : undefined;
}

function stated(root: unknown): number | undefined {
  for (const [path, value] of leavesOf(root, MOST_LEAVES)) {
    const unit = INTERVAL_KEY.exec(path)?.[1].toLowerCase();
    const rate = unit ? (unit === "ms" ? 1e3 : 1e6) / toNumber(value) : RATE_KEY.test(path) ? toNumber(value) : NaN;
    if (rate > 0 && rate < Infinity) return Number(rate.toPrecision(6));
  }
  return undefined;
}

function fromTimes(times: number[]): number | undefined {
  const steps = times.slice(1).map((time, at) => time - times[at]);
  const usual = steps.toSorted((first, second) => first - second)[steps.length >> 1];
  // The pauses between bursts are no part of the rate.
  const even = steps.filter((step) => step > 0 && step < 2.5 * usual);
  if (even.length < Math.max(8, 0.8 * steps.length)) return undefined;
  return rounded(1000 * even.length / even.reduce((sum, step) => sum + step));
}

function fromArrivals({ messages, first, last, longestGap }: TopicSurvey, perMessage: number): number | undefined {
  const span = last - first;
  const isSteady = span >= SHORTEST_LISTEN_MS && longestGap <= Math.max(span / 20, 1.2 * span / (messages - 1));
  const isEnough = messages >= 4 && messages * perMessage >= FEWEST_SAMPLES;
  return isSteady && isEnough ? rounded(1000 * (messages - 1) * perMessage / span) : undefined;
}

function rounded(rate: number): number {
  return USUAL_RATES.find((usual) => Math.abs(rate / usual - 1) < 0.015) ??
    Number(rate.toPrecision(rate < 1000 ? 3 : 2));
}
