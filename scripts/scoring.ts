import { median } from "./statistics.ts";

/** One recording. Each range is of sample numbers. */
export interface Case {
  file: string;
  group: string;
  changes: [after: number, by: number][];
  ignore: [from: number, to: number][];
}

export interface Score {
  changes: number;
  delays: number[];
  extra: number;
}

/** A change is found by the first unused alarm in its range. Every other alarm is extra, unless it is to be ignored. */
export function scoreCase({ changes, ignore }: Case, alarms: number[]): Score {
  const unused = [...alarms];
  const delays = changes.flatMap(([after, by]) => {
    const at = unused.findIndex((sample) => after < sample && sample <= by);
    return at < 0 ? [] : unused.splice(at, 1)[0] - after;
  });
  const extra = unused.filter((sample) => !ignore.some(([from, to]) => from <= sample && sample <= to)).length;
  return { changes: changes.length, delays, extra };
}

export function summarise(
  scores: Score[],
): { found: number; changes: number; extra: number; delay: number | undefined } {
  const delays = scores.flatMap((score) => score.delays);
  const total = (key: "changes" | "extra"): number => scores.reduce((sum, score) => sum + score[key], 0);
  return {
    found: delays.length,
    changes: total("changes"),
    extra: total("extra"),
    delay: delays.length > 0 ? median(delays) : undefined,
  };
}
