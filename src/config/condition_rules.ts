import { boundProblems } from "../condition/bound_rules.ts";
import { fieldNames } from "../payload/fields.ts";
import type { Report } from "./problems.ts";
import type { ChannelConfig, Config } from "./schema/config.ts";

type Modes = Config["modes"];

export function checkModes(modes: Modes, report: Report): void {
  if (modes && modes.learnHours && modes.learnSamples) report("learnSamples", 'cannot stand beside "learnHours"');
}

/** A channel's keys over the top level's. Its own learning time stands, in whichever unit that is. */
export function mergeModes(top: Modes, own: Modes): Modes {
  if (!top || !own) return own ?? top;
  const { learnHours: _, learnSamples: __, ...rest } = top;
  return { ...own.learnHours || own.learnSamples ? rest : top, ...own };
}

/** Checks that each bound could work on its channel. `modes` are the merged ones. */
export function checkBounds(channel: ChannelConfig, modes: Modes, report: Report): void {
  const fields = fieldNames(channel);
  channel.bounds?.forEach((bound, at) => {
    for (const [key, problem] of boundProblems(bound, { ...channel, fields, modes })) {
      report(`bounds[${at}]${key && "."}${key}`, problem);
    }
  });
}
