import { sum } from "../common/arithmetic.ts";
import { toNumber } from "../common/numbers.ts";
import { WAVEFORM_HZ } from "../condition/sample_clock.ts";
import { statedRate } from "../measurement/stated_rate.ts";
import { leavesOf } from "../payload/path.ts";
import { MOST_LEAVES } from "./layout.ts";
import type { TopicSurvey } from "./survey.ts";

const FEWEST_SAMPLES = 50;
/** Arrivals tell a rate only if they are steady for this long. */
const SHORTEST_LISTEN_MS = 1500;
// deno-fmt-ignore
const USUAL_RATES = [5, 10, 12.5, 20, 25, 50, 62.5, 64, 100, 104, 125, 128, 200, 208, 250, 256, 400, 416, 500, 512, 800];

/** The samples that a topic's kept payloads gave. */
export interface Taken {
  /** In each message, for the device that sent the most. */
  perMessage: number;
  /** That device's own times, if it has any. */
  times: number[];
}

/** The rate of a waveform, where its payloads state it, or their times or a steady stream of them show it. */
export function sampleRate(heard: TopicSurvey, root: unknown, { perMessage, times }: Taken): number | undefined {
  const leaves = perMessage > 1 ? leavesOf(root, MOST_LEAVES) : new Map<string, unknown>();
  const measured = times.length > 0 ? fromTimes(times) : fromArrivals(heard, perMessage);
  // These may as well be a flow or a motor's frequency. A sensor may pause, but it cannot send more than it samples.
  const vague = toNumber(leaves.get("rate") ?? leaves.get("hz"));
  const rate = statedRate(leaves) ?? (vague > 0.8 * (measured ?? 0) ? vague : measured);
  return rate !== undefined && rate >= WAVEFORM_HZ ? Number(rate.toPrecision(6)) : undefined;
}

function fromTimes(times: number[]): number | undefined {
  const steps = times.slice(1).map((time, at) => time - times[at]);
  const usual = steps.toSorted((first, second) => first - second)[steps.length >> 1];
  // The pauses between bursts are no part of the rate.
  const even = steps.filter((step) => step > 0 && step < 2.5 * usual);
  if (even.length < Math.max(8, 0.8 * steps.length)) return undefined;
  return rounded(1000 * even.length / sum(even));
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
