import { toMilliseconds } from "../../common/time.ts";
import { dayComesFirst, readDate, readTimeOfDay } from "../times/dates.ts";

const DAY_MS = 86_400_000;
const TIME = String.raw`\d\d?:\d\d:\d\d(?:[.,]\d{3,9}|\.\d\d?)?(?: [AP]M)?`;
const ZONE = String.raw`Z(?:[+-]\d{4})?| ?[+-]\d\d:?\d\d| UTC| GMT`;
/** Such as CET. It means different things in different places, so the time counts as local. */
const ZONE_NAME = String.raw`(?: [A-Z]{1,3}[SDE]T(?= \S+ \S))?`;
const WEEKDAY = String.raw`(?:[A-Z][a-z]{2,8},? )?`;
const MONTH = String.raw`[A-Z][a-z]{2,8}`;

/** One way to write a time with `mosquitto_sub -F`. */
interface Style {
  pattern: string;
  /** From the pattern's groups: milliseconds since 1970. Without it, the style has only a `time` of day. */
  read?(groups: Record<string, string | undefined>, dayFirst: boolean): number;
}

const onDate: Style["read"] = ({ date, time, zone = "" }, dayFirst) =>
  readDate(`${date} ${time}${zone.replace(/Z(?=[+-])/, "").replace("GMT", "Z")}`, dayFirst);
const onNamedMonth: Style["read"] = (groups) =>
  onDate({ ...groups, date: `${groups.year}-${groups.month}-${groups.day}` }, true);

const STYLES: Style[] = [
  {
    pattern: String
      .raw`${WEEKDAY}(?<date>\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4})(?:[T_-]|,? +)(?<time>${TIME})(?<zone>${ZONE})?${ZONE_NAME}`,
    read: onDate,
  },
  {
    pattern: String.raw`(?<date>20\d{6})[T_ -]?(?<time>\d{6}(?:\.\d+)?)(?<zone>${ZONE})?`,
    read: ({ date, time, zone }) =>
      onDate({ date: date!.replace(/(....)(..)/, "$1-$2-"), time: time!.replace(/(..)(..)/, "$1:$2:"), zone }, true),
  },
  {
    pattern: String.raw`(?<count>\d{10}(?:\.\d+|(?:\d{3}){1,3})?)`,
    read: ({ count }) => toMilliseconds(count, "auto"),
  },
  {
    pattern: String
      .raw`${WEEKDAY}(?<month>${MONTH}) +(?<day>\d\d?) (?<time>${TIME})(?<zone>${ZONE})?${ZONE_NAME} (?<year>\d{4})`,
    read: onNamedMonth,
  },
  {
    pattern: String
      .raw`${WEEKDAY} ?(?<day>\d\d?) (?<month>${MONTH}) (?<year>\d{4}) (?<time>${TIME})(?<zone>${ZONE})?${ZONE_NAME}`,
    read: onNamedMonth,
  },
  { pattern: String.raw`(?:${WEEKDAY}${MONTH} +\d\d? )?(?<time>${TIME})` },
];

/** What stands between the fields of a line. */
const SEPARATOR = String.raw`(?<separator> *[,;|\t] *| [:>-] | -> | +)`;

/** How the lines of one file begin with a time. */
export interface Stamps {
  /** What follows the time, and so lies between the other fields too. */
  separator: string;
  hasDates: boolean;
  /** A line's time, which is NaN if there is no such day, and the rest of it. Times without a date must come in order. */
  split(line: string): { time: number; rest: string } | undefined;
}

/** Finds the style that most of these lines begin with, if any does. Each call of the result starts on the first day. */
export function findStamps(lines: string[]): (() => Stamps) | undefined {
  const tried = STYLES.map((style) => {
    const pattern = new RegExp(String.raw`^\[?${style.pattern}\]?(?::(?= ))?${SEPARATOR}`);
    const found = lines.map((line) => pattern.exec(line)?.groups).filter((groups) => groups !== undefined);
    return { style, pattern, found };
  });
  // The first line is a message's. Later ones may be rows of a payload, with times of their own.
  const { style, pattern, found } = tried.find(({ pattern }) => pattern.test(lines[0] ?? "")) ??
    tried.reduce((best, other) => other.found.length > best.found.length ? other : best);
  if (found.length === 0) return undefined;
  const dayFirst = found[0].date ? dayComesFirst(found.map(({ date }) => date)) : true;
  const read = dayFirst === undefined ? undefined : style.read;
  return () => {
    let [midnight, latest] = [0, 0];
    let [stamp, time] = ["", NaN];
    const ofDay = (text: string): number => {
      const sinceMidnight = readTimeOfDay(text);
      if (sinceMidnight < latest - DAY_MS / 2) midnight += DAY_MS;
      latest = sinceMidnight;
      return midnight + sinceMidnight;
    };
    return {
      separator: found[0].separator.replace(/^ +$/, " "),
      hasDates: read !== undefined,
      split(line): { time: number; rest: string } | undefined {
        const match = pattern.exec(line);
        if (!match) return undefined;
        if (match[0] !== stamp) {
          stamp = match[0];
          // The agent's clock has whole milliseconds. Seconds times 1000 may fall just short of one.
          time = Math.floor((read ? read(match.groups!, dayFirst!) : ofDay(match.groups!.time)) + 0.001);
        }
        return { time, rest: line.slice(stamp.length) };
      },
    };
  };
}
