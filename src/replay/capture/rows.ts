import { InputError } from "../../common/input_error.ts";
import type { ChannelConfig } from "../../config/schema/config.ts";
import type { LineSource } from "../../recording/line_source.ts";
import { type Receiver, Router } from "../../routing/router.ts";
import type { Rule } from "../../routing/rule.ts";
import { Rejections } from "../../watch/rejections.ts";
import { listOf, OpenCapture } from "./opening.ts";
import type { RecordingChoice } from "../table_channel.ts";

/** A larger step back is a new clock, not samples out of order. */
const STEP_BACK_MS = 60_000;

/** The samples of one channel of a capture. */
export interface CaptureRows {
  fields: string[];
  detector: ChannelConfig["detector"];
  /** Row after row. */
  rows: Float64Array;
  rateHz: number | undefined;
  /** Sentences about how the file was read. */
  notes: string[];
}

/** Loads the first samples of a capture's only channel, or of the chosen one, up to a number of values. */
export function loadCaptureRows(
  source: LineSource,
  choice: RecordingChoice,
  mostValues: number,
): CaptureRows {
  const notes: string[] = [];
  const capture = OpenCapture.open(source, choice, (note) => notes.push(note));
  const names: string[] = [];
  const rejections = new Rejections(() => {});
  let chosen: RowCollector | undefined;
  const router = new Router<Receiver>(capture.config, {
    hasRoom: () => names.length < capture.config.limits.channels,
    open({ name, rule }): Receiver {
      names.push(name);
      const isChosen = !chosen && name === (choice.channel ?? name);
      return isChosen ? chosen = new RowCollector(rule, mostValues) : { take: () => {} };
    },
    reject: (rejection) => rejections.add(rejection, undefined),
  });
  capture.forEach((entry) => {
    if (!("mark" in entry)) router.accept(entry.topic, entry.payload, entry.time, entry.retained);
    else if (entry.mark === "start" || entry.mark === "down" || entry.mark === "jump") chosen?.interrupt();
    return !chosen?.isFull;
  });
  notes.push(...capture.notes(names.length, rejections));
  if (!chosen) throw new InputError([capture.nothingFor(choice.channel, names).message, ...notes].join("\n"));
  if (names.length > 1 && choice.channel === undefined) {
    throw new InputError(
      `${source.name} gives ${names.length} channels. Choose with --channel, from ${listOf(names)}.`,
    );
  }
  if (chosen.isFull) notes.push("The rest of the capture is not needed.");
  const { fields, config } = chosen.rule;
  const rateHz = choice.rateHz ?? config.rateHz ?? chosen.rateHz;
  return { fields, detector: config.detector, rows: chosen.rows, rateHz, notes };
}

/** Keeps a channel's samples, and measures their rate over the time in which the broker was heard. */
class RowCollector implements Receiver {
  readonly rule: Rule;
  readonly #most: number;
  #values: Float64Array<ArrayBuffer>;
  #length = 0;
  #time = NaN;
  /** Samples since that time. A batch's are counted once it is known how long they took. */
  #pending = 0;
  #timedSamples = 0;
  #milliseconds = 0;

  constructor(rule: Rule, mostValues: number) {
    this.rule = rule;
    this.#most = mostValues;
    this.#values = new Float64Array(1024 * rule.fields.length);
  }

  get isFull(): boolean {
    return this.#length + this.rule.fields.length > this.#most;
  }

  get rows(): Float64Array {
    return this.#values.slice(0, this.#length);
  }

  get rateHz(): number | undefined {
    return this.#milliseconds > 0 ? 1000 * this.#timedSamples / this.#milliseconds : undefined;
  }

  take(values: Float64Array, time: number): void {
    if (this.isFull) return;
    if (this.#length === this.#values.length) {
      this.#values = new Float64Array(this.#values.buffer.transfer(2 * this.#values.byteLength));
    }
    this.#values.set(values, this.#length);
    this.#length += values.length;
    if (time > this.#time) {
      this.#timedSamples += this.#pending;
      this.#milliseconds += time - this.#time;
    }
    if (!(time <= this.#time && time > this.#time - STEP_BACK_MS)) [this.#time, this.#pending] = [time, 0];
    this.#pending++;
  }

  interrupt(): void {
    this.#time = NaN;
  }
}
