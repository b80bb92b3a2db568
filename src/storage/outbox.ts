import type { StateFolder } from "./state_folder.ts";

/** However many events are allowed, those of a channel with very many fields must not fill the memory. */
const MOST_CHARACTERS = 32 * 2 ** 20;

/** What the outbox needs to know of an event. */
export interface OutboxEvent {
  id: string;
  event: string;
  channel: string;
  /** Only in a message about an incident. */
  kind?: string;
}

export interface Entry extends OutboxEvent {
  readonly payload: string;
  readonly file: string;
  /** Whether it may be published: the disk has it, or has failed to take it. */
  released: boolean;
  stored: boolean;
}

/** Events that the broker has yet to acknowledge, oldest first, each in a file of its own if there is a folder. */
export class Outbox {
  readonly entries = new Set<Entry>();
  readonly #folder: StateFolder | undefined;
  readonly #limit: number;
  readonly #onLost: (entry: Entry) => void;
  #characters = 0;
  #sequence = 0;
  #diskWork: Promise<void> = Promise.resolve();

  constructor(folder: StateFolder | undefined, limit: number, onLost: (entry: Entry) => void) {
    this.#folder = folder;
    this.#limit = limit;
    this.#onLost = onLost;
    for (const { name, facts } of folder?.read<OutboxEvent>("outbox") ?? []) {
      this.#sequence = Math.max(this.#sequence, Number(name) || 0);
      this.#insert(facts, name, true);
    }
  }

  /** Resolves, in the order of the calls, when the event may be published. */
  add(event: OutboxEvent): Promise<void> {
    const entry = this.#insert(event, String(++this.#sequence).padStart(12, "0"), false);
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

  remove(entry: Entry): void {
    if (!this.entries.delete(entry)) return;
    this.#characters -= entry.payload.length;
    this.#queue(async () => {
      if (entry.stored) await this.#folder!.remove("outbox", entry.file);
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
      payload: JSON.stringify(event),
      file,
      released: stored,
      stored,
    };
    this.entries.add(entry);
    this.#characters += entry.payload.length;
    return entry;
  }

  async #store(entry: Entry): Promise<boolean> {
    if (!this.#folder || !this.entries.has(entry)) return false;
    return entry.stored ||= await this.#folder.write("outbox", entry.file, { facts: JSON.parse(entry.payload) });
  }

  #queue(work: () => Promise<void>): Promise<void> {
    return this.#diskWork = this.#diskWork.then(work);
  }
}
