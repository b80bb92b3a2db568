import type { Prototype } from "./prototypes.ts";
import type { ClosingReason, Finding, Incident, IncidentEvent, IncidentKind, Moment } from "./types.ts";
import { isoTime } from "./wording.ts";

/** A rise of this many dB, which is 1.6 times, is a clear worsening. */
const WORSE_DB = 4;

/** What it takes to accept an unfamiliar behaviour or a shock, or to see that it is over. */
export interface Evidence {
  prototypes: Prototype[];
  peaks: number[];
  /** The mode in which it showed, if that is a run. */
  modeId: number | null;
  /** On the channel's clock: when it last showed, and how long that mode has been normal since. */
  seenAt: number;
  normalSeconds: number;
}

export interface BookEntry {
  /** Its cause, of which there is one incident at a time. */
  key: string;
  incident: Incident;
  /** How bad it was when it was last reported, in dB, in each way that it has shown. */
  sizes: Record<string, number>;
  evidence?: Evidence;
}

/** All that must outlive a crash for an incident to open only once. */
export interface StoredBook {
  /** Rises with every change. */
  revision: number;
  entries: BookEntry[];
  mutedUntil: number | null;
}

const NO_EVENTS: readonly IncidentEvent[] = Object.freeze([]);

export function isOfModes({ incident: { kind } }: BookEntry): boolean {
  return kind === "unfamiliar" || kind === "shock";
}

/** A channel's incidents that are not closed, and the messages about them. */
export class IncidentBook {
  stored: StoredBook = { revision: 0, entries: [], mutedUntil: null };
  readonly #channel: string;
  readonly #newId: () => string;
  #events: IncidentEvent[] = [];

  constructor(channel: string, newId: () => string) {
    this.#channel = channel;
    this.#newId = newId;
  }

  get entries(): readonly BookEntry[] {
    return this.stored.entries;
  }

  find(key: string): BookEntry | undefined {
    return this.stored.entries.find((entry) => entry.key === key);
  }

  /** Opens the incident of a cause, or says that it is clearly worse or of another kind, or does nothing. */
  report(
    key: string,
    kind: IncidentKind,
    sizes: BookEntry["sizes"],
    describe: () => Finding,
    start: Moment,
    now: Moment,
  ): BookEntry {
    let entry = this.find(key);
    const isWorse = ([way, size]: [string, number]): boolean => size >= (entry!.sizes[way] ?? 0) + WORSE_DB;
    if (entry?.incident.kind === kind && !Object.entries(sizes).some(isWorse)) return entry;
    const { incident = this.#newId(), openedAt = isoTime(now.time), changedAt = isoTime(start.time) } =
      entry?.incident ??
        {};
    const found = Object.fromEntries(Object.entries(describe()).filter(([, value]) => value !== undefined)) as Finding;
    const fresh: Incident = { incident, kind, channel: this.#channel, status: "open", ...found, openedAt, changedAt };
    const event = entry ? "worsened" : "opened";
    if (entry) Object.assign(entry, { incident: fresh, sizes: { ...entry.sizes, ...sizes } });
    else this.stored.entries.push(entry = { key, incident: fresh, sizes });
    this.#tell(event, fresh, now);
    return entry;
  }

  acknowledge({ incident }: BookEntry, now: Moment): void {
    if (incident.status === "acknowledged") return;
    incident.status = "acknowledged";
    this.#tell("acknowledged", incident, now);
  }

  close(entry: BookEntry | undefined, reason: ClosingReason, now: Moment): void {
    if (!entry) return;
    this.stored.entries = this.entries.filter((other) => other !== entry);
    this.#tell("closed", { ...entry.incident, status: "closed" }, now, { reason });
  }

  /** The modes that judged them are lost, but the faults may not be over. So they stay, for a person to close. */
  detachFromModes(): void {
    for (const entry of this.entries.filter(({ evidence }) => evidence)) {
      Object.assign(entry, { key: entry.incident.incident, evidence: undefined });
      this.stored.revision++;
    }
  }

  mute(until: number | null): void {
    this.stored.mutedUntil = until;
    this.stored.revision++;
  }

  /** The messages since the last call. */
  takeEvents(): readonly IncidentEvent[] {
    return this.#events.length === 0 ? NO_EVENTS : this.#events.splice(0);
  }

  #tell(event: IncidentEvent["event"], incident: Incident, now: Moment, more = {}): void {
    this.stored.revision++;
    const detectedAt = isoTime(now.time);
    this.#events.push({ id: this.#newId(), event, ...incident, ...more, detectedAt, sample: now.sample });
  }
}
