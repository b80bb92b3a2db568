import { unitOfEpoch } from "../common/time.ts";

const TIME_WORD =
  /^(?:\w*time|timer|\w*stamp|t|ts|date|epoch|unix|utc|elapsed|millis|micros|[mun]?s|(?:milli|micro|nano)?sec(?:ond)?s?|changed|updated|created|recorded|logged|received|datum|zeitstempel|zeit|temps|tiempo|tijd)$/;
/** These never name a measurement. Other names with such a word in them count only for a column that climbs. */
const TIME_NAME =
  /^(?:(?:unix|utc|epoch|elapsed|date) ?)?(?:time ?stamp|time|date|epoch|millis|micros)(?: (?:[mun]?s|utc))?$/;
const INDEX_NAME =
  /^(?:#|index|idx|row|seq|sequence|unnamed 0|year|month|day|hour|minute|second|(?:sample|row|seq|sequence|packet) (?:no|nr|num|number|id|index|counter))$/;
const MAYBE_INDEX_NAME = /^(?:|n|i|k|id|no|nr|samples?|count|counter|frame|ticks?)$/;
const MEASUREMENT_NAME =
  /(?:^|[ ag])[xyz]$|\b(?:temp|temperature|pressure|acc\w*|vib\w*|rms|volt\w*|current|speed|rpm|level|power|energy|total|batt\w*)\b/;

/**
 * Whether a numeric column is a measurement, a time or a counter. `name` is in lower-case words, and undefined in a file
 * without a header.
 */
export function numericKind(
  name: string | undefined,
  numbers: number[],
  place: "first" | "later" | "alone",
): "value" | "time" | "index" {
  const words = name ?? "?";
  if (TIME_NAME.test(words)) return "time";
  if (place === "alone") return "value";
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]);
  const [rises, falls] = [1, -1].map((sign) => steps.filter((step) => Math.sign(step) === sign).length);
  // A clock may repeat itself or be set back now and then, and some files have their newest row first.
  const isOneWay = Math.min(rises, falls) <= Math.max(rises, falls) / 50 && rises + falls > 0;
  const hasTimeWord = words !== "second" && words.split(" ").some((word) => TIME_WORD.test(word));
  if (hasTimeWord && (isOneWay || numbers.every(unitOfEpoch))) return "time";
  if (INDEX_NAME.test(words) || words === "id" && rises + falls === 0) return "index";
  if (!isOneWay || MEASUREMENT_NAME.test(words)) return "value";
  if (unitOfEpoch(numbers[0])) return "time";
  if (MAYBE_INDEX_NAME.test(words)) return "index";

  // Nothing but its numbers tells. A clock moves in steps of much the same size, or else stands first, unnamed.
  const typical = steps.toSorted((first, second) => first - second)[steps.length >> 1];
  const even = steps.filter((step) => Math.abs(step - typical) < Math.abs(typical) * 0.6).length;
  const isUnnamedFirst = name === undefined && place === "first" && rises * 2 >= steps.length;
  if (steps.length < 3 || even < 0.9 * steps.length && !isUnnamedFirst) return "value";
  return place === "first" && !numbers.every(Number.isInteger) ? "time" : "index";
}
