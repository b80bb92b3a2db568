import { isIdle, type Mode, type ModeList } from "./mode_list.ts";
import type { Moment } from "./types.ts";

const SWITCHES_KEPT = 8;

/** The mode that users are told of, which follows the tracker's only once that has lasted `holdSeconds`. */
export class ReportedMode {
  /** The latest switches, newest last. */
  stored = { switches: [] as { id: number; since: Moment }[] };
  readonly #modes: ModeList;
  readonly #holdSeconds: number;
  /** A run that is not reported yet. Its pauses do not end it, as they would not once it is. */
  #run: { since: Moment; seconds: number } | undefined;
  #seconds = 0;

  constructor(modes: ModeList, holdSeconds: number) {
    this.#modes = modes;
    this.#holdSeconds = holdSeconds;
  }

  get mode(): Mode | undefined {
    return this.#modes.byId(this.stored.switches.at(-1)?.id ?? null);
  }

  get since(): Moment | undefined {
    return this.stored.switches.at(-1)?.since;
  }

  /** Takes the tracker's mode, when that began, and the channel's clock. */
  follow(current: Mode, since: Moment, seconds: number): void {
    const { mode } = this;
    const hasLasted = seconds - since.seconds >= this.#holdSeconds;
    const elapsed = Math.max(0, seconds - this.#seconds);
    this.#seconds = seconds;
    if (current === mode) {
      if (hasLasted) this.#run = undefined;
    } else if (isIdle(mode)) {
      if (this.#run) this.#run.seconds += elapsed;
      else this.#run = { since, seconds: seconds - since.seconds };
      if (hasLasted || this.#run.seconds >= this.#holdSeconds) this.#report(current, this.#run.since);
    } else if (!mode || hasLasted) this.#report(current, since);
  }

  /** The mode that a change left, given where that is estimated to have begun and where it was found. */
  leftBy(changeSample: number, sample: number): Mode | undefined {
    // Both this and the detector place a switch only roughly.
    const surelyBefore = changeSample - Math.max(64, (sample - changeSample) / 2);
    const { switches } = this.stored;
    const left = switches.findLast(({ since }) => since.sample <= surelyBefore) ?? switches[0];
    return left && this.#modes.byId(left.id);
  }

  replace(gone: Mode, heir: Mode): void {
    const switches = this.stored.switches.map(({ id, since }) => ({ id: id === gone.id ? heir.id : id, since }));
    this.stored.switches = switches.filter(({ id }, at) => id !== switches[at - 1]?.id);
  }

  #report({ id }: Mode, since: Moment): void {
    this.stored.switches = [...this.stored.switches, { id, since }].slice(-SWITCHES_KEPT);
    this.#run = undefined;
  }
}
