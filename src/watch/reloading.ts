import { isDeepStrictEqual } from "node:util";
import type { Log } from "../common/log.ts";
import type { Config } from "../config/schema/config.ts";
import { Rule } from "../routing/rule.ts";
import { fileOf, storedFormOf } from "./channel_files.ts";
import type { OpenChannels } from "./open_channels.ts";
import { type Remains, Restorer } from "./restoring.ts";
import type { WatchedChannel } from "./watched_channel.ts";

/**
 * Puts the open channels under a new config, between two messages. Those of an unchanged entry run on untouched. The
 * rest keep what they would through a restart. Gives the channels that were replaced, each with its successor.
 */
export function reloadChannels(
  open: OpenChannels,
  { channels, limits }: Config,
  references: (Float64Array | undefined)[],
  log: Log,
): [former: WatchedChannel, successor: WatchedChannel][] {
  open.backlog.flush();
  const unmatched = new Set(open.router.rules);
  const rules = channels.map((config, index) => {
    const same = unmatched.values().find((rule) =>
      isDeepStrictEqual(rule.config, config) && isDeepStrictEqual(open.references[rule.index], references[index])
    );
    return same && unmatched.delete(same) ? same : new Rule(config, index, limits);
  });
  const fresh = rules.filter((rule) => !open.router.rules.includes(rule));
  const touched = new Map<Remains, WatchedChannel>();
  for (const channel of [...open.channels.values()].filter(({ sensor }) => unmatched.has(sensor.rule))) {
    const stored = storedFormOf(channel, open.digests[channel.sensor.rule.index]);
    touched.set({ file: fileOf(stored), stored, baseline: channel.channel.snapshot(), sources: [stored] }, channel);
    open.withdraw(channel);
  }
  open.setRules(rules, references);

  const replaced: [WatchedChannel, WatchedChannel][] = [];
  const successors = new Map<string, WatchedChannel>();
  new Restorer(open, fresh, log).restore(touched.keys(), {
    carryOn: ({ file }, successor) => void successors.set(file, successor),
    drop: () => {},
    failed: ({ stored }, reason) => log("error", `Cannot carry a channel over: ${reason}`, { channel: stored.name }),
  });
  for (const [{ file }, former] of touched) {
    const successor = successors.get(file);
    if (successor) {
      former.channel[Symbol.dispose]();
      replaced.push([former, successor]);
    } else open.dismiss(former);
  }
  return replaced;
}
