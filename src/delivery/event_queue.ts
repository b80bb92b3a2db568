import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import type { IncidentEvent } from "../condition/types.ts";
import { Outbox, type OutboxEvent } from "../storage/outbox.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import type { Destination } from "./destination.ts";
import type { Notifier } from "./notify/notifier.ts";

interface EventQueueOptions {
  folder: StateFolder | undefined;
  limit: number;
  notifier: Notifier;
  log: Log;
  onLost(channel: string): void;
}

/** Sees each event to the disk, then to the log, then to the destinations, and accounts for any that is lost. */
export class EventQueue {
  readonly outbox: Outbox;
  readonly destinations: Destination[] = [];
  lost = 0;
  readonly #notifier: Notifier;
  readonly #log: Log;

  constructor({ folder, limit, notifier, log, onLost }: EventQueueOptions) {
    const quietLog = withoutRepeats(log);
    this.#notifier = notifier;
    this.#log = log;
    if (!folder) {
      log(
        "warn",
        "There is no stateDir, so what is learnt, incidents and unsent alarms are kept in memory, and a restart forgets them",
      );
    }
    this.outbox = new Outbox(folder, limit, ({ channel }) => {
      onLost(channel);
      quietLog("error", "The outbox is full, so its oldest events are being lost. Raise limits.outboxEvents", {
        lost: ++this.lost,
      });
    });
    if (this.outbox.entries.size > 0) {
      log("info", `The outbox holds ${counted(this.outbox.entries.size, "event")} to send`);
    }
  }

  /** An event that a crash left half stored may be raised again. It goes only where it is missing, and to the log. */
  raise(message: OutboxEvent & { summary: string }): void {
    const { id, event, channel, kind, summary } = message;
    if (kind !== undefined) this.#notifier.take(message as IncidentEvent);
    const what = kind === undefined ? "Alarm raised" : `Incident ${event}`;
    const isBadNews = ["change", "silent", "opened", "worsened"].includes(event);
    // Logged only once it is on disk, so that the log never promises an alarm that a power cut could lose.
    const stored = this.outbox.has(id) ? this.outbox.settled() : this.outbox.add(message);
    stored.then(() => {
      this.#log(isBadNews ? "warn" : "info", `${what} on ${excerpt(channel, 200)}: ${summary}`, { channel, event, id });
      this.send();
    });
  }

  /** Resolves when the disk work so far is done. */
  async settled(): Promise<void> {
    await Promise.all(this.#outboxes.map((outbox) => outbox.settled()));
  }

  /** Whether an event of this channel would be lost with the power. */
  hasUnstored(channel: string): boolean {
    return this.#outboxes.some((outbox) => outbox.hasUnstored(channel));
  }

  /** Tries again to store the events that the disk did not take. */
  async storeStragglers(): Promise<void> {
    for (const outbox of this.#outboxes) await outbox.storeStragglers();
  }

  /** Why a destination refuses an event, while one does. */
  get problem(): string | undefined {
    return this.destinations.find(({ problem }) => problem)?.problem;
  }

  send(): void {
    for (const destination of this.destinations) destination.send();
  }

  /** Resolves when nothing more can be sent for now. */
  async drained(): Promise<void> {
    await Promise.all(this.destinations.map((destination) => destination.drained()));
  }

  /** Says, at a stop, what becomes of the events that are left. */
  logUnsent(): void {
    const unsent = this.#outboxes.flatMap(({ entries }) => [...entries]);
    const lost = unsent.filter(({ stored }) => !stored).length;
    if (lost > 0) this.#log("error", `Lost ${counted(lost, "unsent event")} that no stateDir holds`);
    if (unsent.length > lost) {
      this.#log("info", `The outbox keeps ${counted(unsent.length - lost, "event")} for the next start`);
    }
  }

  get #outboxes(): Outbox[] {
    return [this.outbox, ...this.#notifier.outboxes];
  }
}
