import { fillFilter, wildcardsOf } from "../common/topics.ts";
import type { Source } from "../routing/names.ts";
import type { Rule } from "../routing/rule.ts";

/** The wait for a sensor whose pace is unknown. It lets an hourly one miss a reading. */
const UNHEARD_SECONDS = 2 * 3600 + 600;
/** Stands for the devices of an entry until one of them has sent. */
export const NO_DEVICE = "no-device";

/** The wait for an entry's sensor that has yet to show a habit. False where a wildcard leaves open whether there is one. */
export function unheardWait({ config, filters }: Rule): number | false {
  return config.silentAfterSeconds ?? (wildcardsOf(filters[0]).length === 0 && UNHEARD_SECONDS);
}

/** Times the entries of the config that name one exact sensor, and have no channel. */
export class UnheardSensors {
  #seconds = new Map<Rule, number>();

  /** A rule that it already has keeps its wait. */
  watch(rules: readonly Rule[]): void {
    const exact = rules.filter(({ filters }) => wildcardsOf(filters[0]).length === 0);
    this.#seconds = new Map(exact.map((rule) => [rule, this.#seconds.get(rule) ?? 0]));
  }

  /** Lets seconds of listening pass, and gives those that are overdue. `isExcused` starts an entry's wait again. */
  tick(seconds: number, isExcused: (rule: Rule) => boolean): { rule: Rule; source: Source; seconds: number }[] {
    const overdue = [];
    for (const [rule, before] of this.#seconds) {
      const waited = isExcused(rule) ? 0 : before + seconds;
      this.#seconds.set(rule, waited);
      if (waited < (unheardWait(rule) || Infinity)) continue;
      const source = { topic: fillFilter(rule.filters[0], []), device: rule.config.device && NO_DEVICE };
      overdue.push({ rule, source, seconds: waited });
    }
    return overdue;
  }
}
