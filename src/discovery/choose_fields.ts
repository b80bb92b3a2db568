import { MAX_FIELDS } from "../channel/settings.ts";

/** Numbers about the message or the device, whose changes say nothing about the machine. */
const HOUSEKEEPING =
  /^(?:t|ts|bt|n|i|id|.*time.*|date|millis|micros|epoch|seq.*|.*count.*|index|batt.*|rssi|snr|lqi|linkquality|tx|heap|version|ver|fw|firmware|code|port|rate|hz|fs|format|seen|device|node)$/;
const NOT_ACCELERATION = /gyro|mag|angle|^gy?[xyz]$|^m[xyz]$/i;

function wordsOf(path: string): string[] {
  return path.replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4").toLowerCase().split(/[^a-z\d]+/).filter(
    Boolean,
  );
}

/** The axis that a name speaks of, as in accel_x, AccelXAxis or ax. */
export function axisOf(name: string): string | undefined {
  return wordsOf(name).map((word) => /^(?:a|g|m|acc|accel)?([xyz])$/.exec(word)?.[1]).findLast(Boolean);
}

/** The numbers worth watching: an accelerometer's axes if there are any, or else all that are not housekeeping. */
export function chooseFields(paths: string[]): string[] {
  const axes = paths.filter((path) => axisOf(path) && !NOT_ACCELERATION.test(path));
  const accelerations = paths.filter((path) => /acc/i.test(path) && (axes.includes(path) || /\[\d\]$/.test(path)));
  const measurements = paths.filter((path) =>
    !wordsOf(path.split(".").at(-1)!).some((word) => HOUSEKEEPING.test(word))
  );
  return ([accelerations, axes].find((group) => group.length > 1) ?? measurements).slice(0, MAX_FIELDS);
}
