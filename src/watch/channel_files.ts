import { digest } from "../common/digest.ts";
import type { IncidentEvent } from "../condition/types.ts";
import type { Source } from "../routing/names.ts";
import { layoutDigest } from "./settings_digest.ts";
import type { ChannelHistory, WatchedChannel } from "./watched_channel.ts";

/** Which channel a file is of. */
export interface StoredSource extends Source {
  name: string;
  wantedName: string;
  /** The digest of where its samples come from. The first release stored none. */
  layout?: string;
  /** The monitor's snapshot of its incidents alone. The first release stored none. */
  incidents?: string;
  /** Its whole snapshot. In `incidents/`, only beside an incident that rests on the modes. */
  condition?: string;
}

/** A file in `channels/`, beside the snapshot of the `Channel`. */
export interface StoredChannel extends StoredSource {
  /** The digest of its layout and its detector settings. */
  fingerprint: string;
  history: ChannelHistory;
}

/** A file in `incidents/`. */
export interface StoredIncidents extends StoredSource {
  /** Messages that the outbox may not have stored yet. */
  unsent: IncidentEvent[];
}

export function withIncidents({ sensor, monitor }: WatchedChannel): StoredSource {
  const { name, wantedName, topic, device, rule } = sensor;
  return { name, wantedName, topic, device, layout: layoutDigest(rule), incidents: monitor.snapshot("incidents") };
}

export function storedFormOf(channel: WatchedChannel, fingerprint: string): StoredChannel {
  const history = structuredClone(channel.history);
  return { ...withIncidents(channel), fingerprint, history, condition: channel.monitor.snapshot() };
}

/** A digest, so that nothing in a topic or payload ever becomes a path. */
export function fileOf({ name, topic, device }: Source & { name: string }): string {
  return digest(JSON.stringify([name, topic, device])).slice(0, 32);
}
