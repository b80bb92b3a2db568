import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import type { Rule } from "../routing/rule.ts";
import type { StoredChannel, StoredSource } from "./channel_files.ts";
import type { OpenChannels } from "./open_channels.ts";
import { layoutDigest } from "./settings_digest.ts";
import type { WatchedChannel } from "./watched_channel.ts";

/** All that the state folder has of one channel. */
export interface Remains {
  file: string;
  stored: StoredSource & Partial<StoredChannel>;
  /** The snapshot of its `Channel`. */
  baseline?: Float64Array;
  /** What each of its files holds. */
  sources: StoredSource[];
}

/** The monitor's snapshots: all of its incidents, and those of its modes that were learnt with a layout. */
export function snapshotsIn(sources: readonly StoredSource[], layout?: string): string[] {
  return sources.flatMap((source) => [source.incidents, source.layout === layout ? source.condition : undefined])
    .filter((snapshot) => snapshot !== undefined);
}

/** What becomes of each. One that only lacks room is left as it is. */
interface Outcomes {
  carryOn(remains: Remains, channel: WatchedChannel, hasChanged: boolean): void;
  drop(remains: Remains): void;
  failed(remains: Remains, reason: string): void;
}

/** Opens stored channels under today's config, with as much of what they knew as still has a meaning. */
export class Restorer {
  readonly #open: OpenChannels;
  readonly #rules: readonly Rule[];
  readonly #log: Log;

  /** `rules` are those that may take a channel. */
  constructor(open: OpenChannels, rules: readonly Rule[], log: Log) {
    this.#open = open;
    this.#rules = rules;
    this.#log = log;
  }

  restore(all: Iterable<Remains>, { carryOn, drop, failed }: Outcomes): void {
    const guarded = (remains: Remains, restore: () => void): void => {
      try {
        restore();
      } catch (error) {
        failed(remains, messageOf(error));
      }
    };
    // Channels whose settings are unchanged have the first claim on an entry of the config.
    const changed: Remains[] = [];
    for (const remains of all) {
      guarded(remains, () => {
        const channel = this.#whole(remains);
        if (!channel) changed.push({ ...remains, baseline: undefined });
        else if (channel !== "full") carryOn(remains, channel, channel.name !== remains.stored.name);
      });
    }
    for (const remains of changed) {
      guarded(remains, () => {
        const channel = this.#inPart(remains);
        if (!channel) drop(remains);
        else if (channel !== "full") carryOn(remains, channel, true);
      });
    }
  }

  /** Opens a channel whose settings are as they were. Gives "full" if it is only room that is lacking. */
  #whole({ stored, baseline, sources }: Remains): WatchedChannel | "full" | undefined {
    const alike = this.#takersOf(stored).filter(({ index }) => this.#open.digests[index] === stored.fingerprint);
    const rule = alike.find((rule) => rule.nameFor(stored) === stored.wantedName) ?? alike[0];
    if (!rule) return undefined;
    if (this.#open.isFull) return this.#noRoom(stored);
    const channel = this.#adopt(rule, stored, baseline, sources);
    if (!channel) return undefined;
    channel.history = stored.history!;
    if (channel.name !== stored.name) {
      this.#log("info", `Channel ${shown(stored)} is now named ${shown(channel)}, and keeps its baseline`);
    }
    return channel;
  }

  /**
   * Opens any other with a fresh baseline. Under its old name it carries on as a channel, so that nothing that follows
   * it at the broker sees it vanish.
   */
  #inPart({ stored, sources }: Remains): WatchedChannel | "full" | undefined {
    const takers = this.#takersOf(stored);
    const hasLayout = (rule: Rule): boolean => layoutDigest(rule) === stored.layout;
    const rule = takers.find((rule) => rule.nameFor(stored) === stored.wantedName) ?? takers.find(hasLayout);
    if (rule && this.#open.isFull) return this.#noRoom(stored);
    const modes = rule && hasLayout(rule) && stored.condition;
    const channel = rule && this.#adopt(rule, stored, undefined, sources);
    if (!channel) {
      this.#log("warn", `Channel ${shown(stored)} is no longer in the config, so its baseline is dropped`);
    } else if (stored.history) {
      channel.inherit(stored.history);
      const loss = modes ? "its baseline starts afresh. It keeps its modes and incidents" : "it starts afresh";
      this.#log("warn", `The settings of channel ${shown(stored)} have changed, so ${loss}`);
    }
    return channel;
  }

  #takersOf(stored: StoredSource): Rule[] {
    return this.#rules.filter((rule) => rule.nameFor(stored) !== undefined);
  }

  #adopt(
    rule: Rule,
    stored: StoredSource,
    baseline: Float64Array | undefined,
    sources: StoredSource[],
  ): WatchedChannel | undefined {
    const { topic, device, name, wantedName } = stored;
    const oldName = rule.nameFor(stored) === wantedName ? name : undefined;
    const condition = snapshotsIn(sources, layoutDigest(rule));
    return this.#open.adopt(rule, { topic, device }, oldName, { baseline, condition });
  }

  #noRoom(stored: StoredSource): "full" {
    this.#log("warn", `Channel ${shown(stored)} is not restored: there is no room under limits.channels`);
    return "full";
  }
}

function shown({ name }: { name: string }): string {
  return excerpt(name, 200);
}
