import { decibels, placeOfMost, sum } from "../common/arithmetic.ts";
import { BANDS, edgesOf } from "../signal/block.ts";
import { bandPowers, column, KURTOSIS, LEVEL, MEAN } from "./fingerprint.ts";
import type { Usual } from "./signal_kind.ts";
import { TUNING } from "./tuning.ts";
import type { Finding } from "./types.ts";
import { type Differences, signsOf } from "./waveform_comparison.ts";
import { rounded, whenIn } from "./wording.ts";

/** A smaller change of RMS, in dB, is not what a technician would look for. */
const TELLING_DB = 1.5;
const TELLING_DEGREES = 1.5;
/** An RMS that falls to this share may be a machine that has stopped, and to the second has not even its noise left. */
const [STOPPED, FROZEN] = [0.2, 0.001];

/** Says what is unfamiliar about a waveform. */
export function describeWaveform(
  fingerprint: readonly number[],
  usual: Usual,
  differences: Differences,
  fields: readonly string[],
  rateHz: number | undefined,
): Finding {
  const { centre } = usual.prototype;
  const signs = signsOf(differences);
  const vibration = Math.max(signs.pattern, signs.level, signs.impacts);
  const { tilt = 0 } = differences;
  const tiltDegrees = tilt >= TELLING_DEGREES ? rounded(tilt, 2) : undefined;
  const [mode, when] = [usual.name, whenIn(usual.name)];
  if (signs.tilt >= 1 && signs.tilt > Math.max(vibration, signs.shift) && signs.level < 1) {
    return { summary: `The sensor has tilted by ${tiltDegrees} degrees from how it sits ${when}`, mode, tiltDegrees };
  }
  if (signs.shift >= 1) {
    const at = placeOfMost(differences.shift);
    const [value, before] = [fingerprint, centre].map((values) => rounded(column(values, MEAN)[at]));
    const summary = `The level of ${fields[at]} is ${value}, where ${before} is usual ${when}`;
    return { summary, field: fields[at], mode, measure: "value", value, usual: before, tiltDegrees };
  }
  const finding = signs.impacts === vibration && signs.level < 1
    ? describeImpacts(fingerprint, usual, placeOfMost(differences.impacts), fields)
    : describeVibration(fingerprint, usual, differences, fields, rateHz);
  const tilted = tiltDegrees ? `, and the sensor has tilted by ${tiltDegrees} degrees` : "";
  return { ...finding, summary: finding.summary + tilted, mode, tiltDegrees };
}

function describeImpacts(fingerprint: readonly number[], usual: Usual, at: number, fields: readonly string[]): Finding {
  const [now, before] = [fingerprint, usual.prototype.centre].map((values) =>
    10 ** (column(values, KURTOSIS)[at] / 10)
  );
  const ratio = rounded(now / before, 2);
  const when = whenIn(usual.name);
  return {
    summary: `Vibration on ${fields[at]} has sharp knocks in it: ${ratio} times its usual kurtosis ${when}`,
    field: fields[at],
    measure: "kurtosis",
    value: rounded(now),
    usual: rounded(before),
    ratio,
  };
}

function describeVibration(
  fingerprint: readonly number[],
  usual: Usual,
  { level, pattern }: Differences,
  fields: readonly string[],
  rateHz: number | undefined,
): Finding {
  const { centre } = usual.prototype;
  const at = placeOfMost(level.map((decibels, field) => decibels + pattern[field] / TUNING.patternDb));
  const [now, before] = [fingerprint, centre].map((values) => 10 ** (column(values, LEVEL)[at] / 20));
  const [field, when, ratio] = [fields[at], whenIn(usual.name), rounded(now / before, 2)];
  const wasStill = now > 1e6 * before;
  const numbers = {
    field,
    measure: "rms",
    value: rounded(now),
    usual: wasStill ? 0 : rounded(before),
    ratio: wasStill ? undefined : ratio,
  } as const;
  if (wasStill) {
    return { summary: `Vibration on ${field} has an RMS of ${numbers.value}, where none is usual`, ...numbers };
  }
  const times = `Vibration on ${field} is ${ratio} times its usual level ${when}`;
  if (ratio < FROZEN) {
    return { summary: `There is no vibration at all on ${field}: the sensor may be stuck`, ...numbers };
  }
  if (ratio < STOPPED) return { summary: `${times}: the machine may have stopped`, ...numbers };

  const [powers, usualPowers] = [bandPowers(fingerprint, at), bandPowers(centre, at)];
  const isTelling = Math.abs(decibels(ratio ** 2)) >= TELLING_DB;
  // Where the level is as it was, the share of power that a band has gained or lost says more than the power itself.
  const changes = powers.map((power, band) =>
    isTelling
      ? Math.sign(ratio - 1) * (power - usualPowers[band])
      : Math.abs(decibels(power / usualPowers[band])) * (power > usualPowers[band] ? power ** 0.25 : power ** 0.25 / 4)
  );
  const [first, last] = bandsAround(changes);
  const edges = edgesOf(first, last);
  const [fromHz, toHz] = edges.map((share) => rateHz && rounded(share * rateHz, 2));
  const [from, to] = edges.map((share) => rounded(100 * share, 2));
  const where = rateHz ? `at ${fromHz} to ${toHz} Hz` : `at ${from} to ${to}% of the sample rate`;
  const isEverywhere = last - first >= 2 / 3 * BANDS;
  const inBands = (values: number[]): number => sum(values.slice(first, last + 1));
  const bandRatio = rounded(Math.sqrt(inBands(powers) / inBands(usualPowers)), 2);
  const summary = isTelling
    ? `${times}, ${isEverywhere ? "spread evenly" : "mostly"} ${where}`
    : `Vibration on ${field} has changed in pattern: ${where} it is ${bandRatio} times its usual level ${when}`;
  return { summary, ...numbers, fromHz, toHz };
}

/** The band that changed most, and its neighbours that changed nearly as much. */
function bandsAround(changes: number[]): [number, number] {
  const most = placeOfMost(changes);
  let [first, last] = [most, most];
  // The window alone gives a tone's neighbours a quarter of its power.
  const isNear = (band: number): boolean => changes[band] > 0.35 * changes[most];
  while (isNear(first - 1)) first--;
  while (isNear(last + 1)) last++;
  return [first, last];
}
