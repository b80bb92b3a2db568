import type { Shelf, StateFolder } from "./state_folder.ts";

/** However many events are allowed, those of a channel with very many fields must not fill the memory. */
const MOST_CHARACTERS = 32 * 2 ** 20;

/** What the outbox needs to know of an event. */
export interface OutboxEvent {
  id: string;
  event: string;
  channel: string;
  /** Only in a message about an incident. */
  kind?: string;
  incident?: string;
}

export interface Entry extends OutboxEvent {
  readonly payload: string;
  readonly file: string;
  /** Whether it may be published: the disk has it, or has failed to take it. */
  released: boolean;
  stored: boolean;
}

/** Events that one destination has yet to acknowledge, oldest first, each in a file of its own if there is a folder. */
export class Outbox {
  readonly entries = new Set<Entry>();
  readonly #folder: StateFolder | undefined;
  readonly #limit: number;
  readonly #onLost: (entry: Entry) => void;
  readonly #shelf: Shelf;
  readonly #prefix: string;
  readonly #ids = new Set<string>();
  #characters = 0;
  #sequence = 0;
  #diskWork: Promise<void> = Promise.resolve();

  /** Outboxes that share a shelf each have a prefix for their files. */
  constructor(
    folder: StateFolder | undefined,
    limit: number,
    onLost: (entry: Entry) => void,
    shelf: Shelf = "outbox",
    prefix = "",
  ) {
    this.#shelf = shelf;
    this.#prefix = prefix;
    this.#folder = folder;
    this.#limit = limit;
    this.#onLost = onLost;
    for (const { name, facts } of folder?.read<OutboxEvent>(shelf, prefix) ?? []) {
      this.#sequence = Math.max(this.#sequence, Number(name.slice(prefix.length)) || 0);
      this.#insert(facts, name, true);
    }
  }

  /** Resolves, in the order of the calls, when the event may be published. */
  add(event: OutboxEvent): Promise<void> {
    const entry = this.#insert(event, this.#prefix + String(++this.#sequence).padStart(12, "0"), false);
    while (this.entries.size > this.#limit || this.#characters > MOST_CHARACTERS) {
      const lost = this.#leastMissed();
      this.remove(lost);
      this.#onLost(lost);
    }
    return this.#queue(async () => {
      await this.#store(entry);
      entry.released = true;
    });
  }

  has(id: string): boolean {
    return this.#ids.has(id);
  }

  /** Moves its events to another outbox. Their files go once the other has its own. */
  handOver(heir: Outbox): void {
    const entries = [...this.entries];
    for (const { id, payload } of entries) if (!heir.has(id)) heir.add(JSON.parse(payload));
    const taken = heir.settled();
    this.#queue(async () => {
      await taken;
      for (const entry of entries) entry.stored &&= !heir.hasUnstored(entry.channel);
    });
    entries.forEach((entry) => this.remove(entry));
  }

  remove(entry: Entry): void {
    if (!this.entries.delete(entry)) return;
    this.#ids.delete(entry.id);
    this.#characters -= entry.payload.length;
    this.#queue(async () => {
      if (entry.stored) await this.#folder!.remove(this.#shelf, entry.file);
    });
  }

  /** Resolves when the disk work so far is done. */
  settled(): Promise<void> {
    return this.#diskWork;
  }

  /** Whether an event of this channel would be lost with the power. */
  hasUnstored(channel: string): boolean {
    return this.entries.values().some((entry) => !entry.stored && entry.channel === channel);
  }

  /** Tries again to store the events that the disk did not take. */
  storeStragglers(): Promise<void> {
    return this.#queue(async () => {
      for (const entry of this.entries) if (entry.released && !entry.stored && !await this.#store(entry)) return;
    });
  }

  /** The oldest of the least important kind. The channel's retained state puts a lost silence right. */
  #leastMissed(): Entry {
    const entries = (): SetIterator<Entry> => this.entries.values();
    return entries().find(({ event, kind }) => kind === undefined && event !== "change") ??
      entries().find(({ kind }) => kind === "silent") ?? entries().find(({ kind }) => kind === undefined) ??
      entries().next().value!;
  }

  #insert(event: OutboxEvent, file: string, stored: boolean): Entry {
    const entry = {
      id: event.id,
      event: event.event,
      channel: event.channel,
      kind: event.kind,
      incident: event.incident,
      payload: JSON.stringify(event),
      file,
      released: stored,
      stored,
    };
    this.entries.add(entry);
    this.#ids.add(entry.id);
    this.#characters += entry.payload.length;
    return entry;
  }

  async #store(entry: Entry): Promise<boolean> {
    if (!this.#folder || !this.entries.has(entry)) return false;
    return entry.stored ||= await this.#folder.write(this.#shelf, entry.file, { facts: JSON.parse(entry.payload) });
  }

  #queue(work: () => Promise<void>): Promise<void> {
    return this.#diskWork = this.#diskWork.then(work);
  }
}
