import { Buffer } from "node:buffer";
import { matchTopic } from "../../common/topics.ts";
import { topicLength, unwantedTopicLength } from "./untimed.ts";

const MOST_NUMBERS = 4;

/** What follows the time on a line of `mosquitto_sub -F`. */
export interface LineFields {
  topic: string;
  payload: string;
  /** Such as `%q`, `%r`, `%l` and `%m`, from either side of the topic. */
  numbers: number[];
}

export type FieldSplitter = (rest: string) => LineFields | undefined;

/** Learns from the first lines, without their times, how many numbers stand before and after the topic. */
export function fieldSplitter(rests: string[], separator: string, filters: string[]): FieldSplitter {
  const between = RegExp.escape(separator);
  const leading = new RegExp(`^(?:\\d+${between}){0,${MOST_NUMBERS}}`);
  const numbersIn = (text: string): number[] => text.match(/\d+/g)?.map(Number) ?? [];
  const starts = rests.map((rest) => rest.slice(0, 2048)).filter((rest) => /\p{L}/u.test(rest));
  const before = Math.min(MOST_NUMBERS, ...starts.map((rest) => numbersIn(leading.exec(rest)![0]).length));
  const opening = `^((?:\\d+${between}){${before}})`;

  const loosely = new RegExp(
    `${opening}(.{1,1024}?)((?:${between}\\d+){0,${MOST_NUMBERS}})${between}([{[].*|(?:(?!${between}).){1,1024}$)`,
  );
  const guesses = rests.flatMap((rest) => {
    const [, , topic, numbers, payload] = loosely.exec(rest) ?? [];
    return topic ? { topic, numbers: numbersIn(numbers), payload } : [];
  });
  const takes = (topic: string): boolean => filters.some((filter) => matchTopic(filter, topic));
  const endsInNumber = ({ topic, numbers }: LineFields): boolean => !takes(topic) && takes(`${topic} ${numbers[0]}`);
  const after = guesses.some(endsInNumber) ? 0 : countAfterTopic(guesses);

  if (separator === " " && after === 0) {
    const pattern = new RegExp(opening);
    return (rest) => {
      const numbers = pattern.exec(rest)?.[0];
      if (numbers === undefined) return undefined;
      const line = rest.slice(numbers.length);
      const length = topicLength(line, filters) || unwantedTopicLength(line);
      return { topic: line.slice(0, length), payload: line.slice(length + 1), numbers: numbersIn(numbers) };
    };
  }
  const ending = `(?:${between}|${RegExp.escape(separator.trimEnd())}$)`;
  const pattern = new RegExp(`${opening}(.{1,1024}?)((?:${between}\\d+){${after}})${ending}`);
  return (rest) => {
    const [all, first, topic, second] = pattern.exec(rest) ?? [];
    if (all === undefined) return undefined;
    return { topic, payload: rest.slice(all.length), numbers: numbersIn(first + second) };
  };
}

/** Numbers after the topic may as well be its end, or the payload's start. So each must behave as a field does. */
function countAfterTopic(guesses: LineFields[]): number {
  if (guesses.length === 0) return 0;
  const count = Math.min(...guesses.map(({ numbers }) => numbers.length));
  const byTopic = [...Map.groupBy(guesses, ({ topic }) => topic).values()];
  const isJson = guesses.some(({ payload }) => /^[{[]/.test(payload));
  for (let back = 1; back <= count; back++) {
    const of = ({ numbers }: LineFields): number => numbers.at(-back)!;
    const changes = (lines: LineFields[]): number =>
      lines.filter((line, at) => at && of(line) !== of(lines[at - 1])).length;
    const isFlag = guesses.every((line) => of(line) <= 2) &&
      byTopic.every((lines) => changes(lines) <= 1 + lines.length / 20);
    const isLength = guesses.filter((line) => of(line) === Buffer.byteLength(line.payload)).length > guesses.length / 2;
    const isId = isJson && guesses.length > 20 &&
      guesses.every((line, at) => !at || of(line) === of(guesses[at - 1]) + 1);
    if (!isFlag && !isLength && !isId) return 0;
  }
  return count;
}

/**
 * Tells `%r` from `%q`: retained messages come first, one for a topic. Unless a topic has shown both values, the flag
 * is believed only for the opening run, as it may be the QoS of a slow sensor.
 */
export function retainedTest(lines: LineFields[]): (fields: LineFields) => boolean {
  const byTopic = [...Map.groupBy(lines, ({ topic }) => topic).values()];
  const places = (lines[0]?.numbers ?? []).map((_, at) => at).filter((at) =>
    lines[0].numbers[at] === 1 && lines.every(({ numbers }) => numbers[at] <= 1) &&
    byTopic.every((own) => own[0].numbers[at] === 0 || own[1]?.numbers[at] !== 1)
  );
  const sure = places.find((at) => byTopic.some((own) => own[0].numbers[at] === 1 && own[1]?.numbers[at] === 0));
  if (sure !== undefined) return ({ numbers }) => numbers[sure] === 1;
  let isOpening = places.length > 0 && lines.some(({ numbers }) => numbers[places[0]] === 0);
  return ({ numbers }) => isOpening &&= numbers[places[0]] === 1;
}

/** Hex has no spaces, so words before it belong to the topic. */
export function asHex<Fields extends LineFields>(fields: Fields): Fields {
  const at = fields.payload.lastIndexOf(" ");
  const words = fields.payload.slice(0, Math.max(at, 0));
  const isOfTopic = /^[^{["=]{1,200}$/.test(words) && !isHex(words.replaceAll(" ", ""));
  return isOfTopic ? { ...fields, topic: `${fields.topic} ${words}`, payload: fields.payload.slice(at + 1) } : fields;
}

/** Whether payloads are `%x`. Whole numbers are hex digits too, unless they plainly spell digits. */
export function areHex(payloads: string[]): boolean {
  // The last may be cut short.
  const whole = payloads.slice(0, Math.max(payloads.length - 1, 1)).filter((payload) => payload !== "");
  if (!whole.every(isHex)) return false;
  if (whole.some((payload) => /[a-f]/i.test(payload) || payload.length > 19)) return true;
  const tens = new Set(whole.map((payload) => payload.slice(0, -1)));
  return tens.size >= 3 && whole.every((payload) => /^(?:3\d)+$/.test(payload));
}

export function isHex(text: string): boolean {
  return text.length % 2 === 0 && !/[^\da-f]/i.test(text);
}
