import type { IncidentEvent } from "../condition/types.ts";
import type { EventQueue } from "../delivery/event_queue.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import { fileOf, type StoredIncidents, type StoredSource } from "./channel_files.ts";

/**
 * Writes a channel's incidents to the disk, together with the messages about them, before the outbox gets those. So
 * after a crash an incident that anyone has heard of is still open, and one that is open will be heard of.
 */
export class IncidentStore {
  readonly #folder: StateFolder;
  readonly #events: EventQueue;
  /** By file: what is yet to be written. */
  readonly #due = new Map<string, StoredIncidents>();
  #work: Promise<void> = Promise.resolve();

  constructor(folder: StateFolder, events: EventQueue) {
    this.#folder = folder;
    this.#events = events;
  }

  /** Reads every file, and sends what a crash kept from the outbox. */
  restore(): Map<string, StoredIncidents> {
    const all = new Map<string, StoredIncidents>();
    for (const { name: file, facts } of this.#folder.read<StoredIncidents>("incidents")) {
      all.set(file, facts);
      if (facts.unsent.length > 0) this.record(facts, facts.unsent);
    }
    return all;
  }

  /** Stores a channel's incidents as they are now, and then raises the messages. */
  record(source: StoredSource, events: readonly IncidentEvent[]): void {
    const file = fileOf(source);
    const due = this.#due.get(file);
    // A bound that flaps faster than the card writes costs a write for each batch, not for each message.
    this.#due.set(file, { ...source, unsent: [...due?.unsent ?? [], ...events] });
    if (!due) this.#work = this.#work.then(() => this.#write(file));
  }

  /** Removes a file, once what was recorded in it has gone to the outbox. */
  remove(file: string): void {
    this.#work = this.#work.then(() => this.#folder.remove("incidents", file));
  }

  /** Resolves when the outbox has all that was recorded so far. */
  settled(): Promise<void> {
    return this.#work;
  }

  async #write(file: string): Promise<void> {
    const facts = this.#due.get(file)!;
    this.#due.delete(file);
    const isStored = await this.#folder.write("incidents", file, { facts });
    facts.unsent.forEach((event) => this.#events.raise(event));
    if (!isStored || facts.unsent.length === 0) return;
    await this.#events.settled();
    if (this.#events.hasUnstored(facts.name)) return;
    await this.#folder.write("incidents", file, { facts: { ...facts, unsent: [] } });
  }
}
