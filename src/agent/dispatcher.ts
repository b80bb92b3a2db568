import { excerpt } from "../common/excerpt.ts";
import { counted } from "../common/format.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { Outbox } from "../storage/outbox.ts";
import type { StateFolder } from "../storage/state_folder.ts";
import { Courier } from "./courier.ts";
import type { AlarmEvent } from "./events.ts";
import type { OwnTopics } from "./topics.ts";

export interface DispatcherOptions {
  folder: StateFolder | undefined;
  limit: number;
  topics: OwnTopics;
  log: Log;
  onLost(channel: string): void;
}

/** Sees each event to the disk, then to the log, then to the broker, and accounts for any that is lost. */
export class Dispatcher {
  readonly outbox: Outbox;
  readonly courier: Courier;
  lost = 0;
  readonly #log: Log;

  constructor({ folder, limit, topics, log, onLost }: DispatcherOptions) {
    const quietLog = withoutRepeats(log);
    this.#log = log;
    this.outbox = new Outbox(folder, limit, ({ channel }) => {
      onLost(channel);
      quietLog("error", "The outbox is full, so its oldest events are being lost. Raise limits.outboxEvents", {
        lost: ++this.lost,
      });
    });
    this.courier = new Courier(this.outbox, topics, log);
    if (this.outbox.entries.size > 0) {
      log("info", `The outbox holds ${counted(this.outbox.entries.size, "event")} to send`);
    }
  }

  raise(alarm: AlarmEvent): void {
    const { id, event, channel, summary } = alarm;
    // Logged only once it is on disk, so that the log never promises an alarm that a power cut could lose.
    this.outbox.add(alarm).then(() => {
      this.#log(event === "resumed" ? "info" : "warn", `Alarm raised on ${excerpt(channel, 200)}: ${summary}`, {
        channel,
        event,
        id,
      });
      this.courier.send();
    });
  }

  /** Says, at a stop, what becomes of the events that are left. */
  logUnsent(): void {
    const unsent = [...this.outbox.entries];
    const lost = unsent.filter(({ stored }) => !stored).length;
    if (lost > 0) this.#log("error", `Lost ${counted(lost, "unsent event")} that no stateDir holds`);
    if (unsent.length > lost) {
      this.#log("info", `The outbox keeps ${counted(unsent.length - lost, "event")} for the next start`);
    }
  }
}
