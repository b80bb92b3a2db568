import type { SessionFilters } from "../mqtt/subscriptions.ts";
import type { LatestMessages } from "../routing/repeats.ts";
import type { StateFolder } from "../storage/state_folder.ts";

const FILE = "session";

interface StoredSession {
  filters: string[];
  latestMessages: string[];
}

/** Our side of a session at the broker: the filters to leave once they are unwanted, and the messages to know again. */
export class SessionStore implements SessionFilters {
  readonly filters: Set<string>;
  readonly #folder: StateFolder | undefined;
  readonly #latest: LatestMessages;
  #isDue = false;
  #saving: Promise<unknown> = Promise.resolve();

  constructor(folder: StateFolder | undefined, latest: LatestMessages) {
    const [stored] = folder?.read<StoredSession>("session") ?? [];
    this.filters = new Set(stored?.facts.filters);
    this.#folder = folder;
    this.#latest = latest;
    stored?.facts.latestMessages.forEach((message) => latest.note(message));
  }

  add(filter: string): void {
    if (this.filters.has(filter)) return;
    this.filters.add(filter);
    this.save();
  }

  delete(filter: string): void {
    if (this.filters.delete(filter)) this.save();
  }

  save(): Promise<unknown> {
    if (this.#isDue) return this.#saving;
    this.#isDue = true;
    return this.#saving = this.#saving.then(() => {
      this.#isDue = false;
      const facts: StoredSession = { filters: [...this.filters], latestMessages: this.#latest.all };
      return this.#folder?.write("session", FILE, { facts });
    });
  }
}
