import { isDeepStrictEqual } from "node:util";
import { digest } from "../../common/digest.ts";
import { excerpt } from "../../common/excerpt.ts";
import { counted } from "../../common/format.ts";
import type { Log } from "../../common/log.ts";
import { withoutRepeats } from "../../common/quiet_log.ts";
import { finishesWithin } from "../../common/waiting.ts";
import type { IncidentEvent } from "../../condition/types.ts";
import type { Config, ReceiverConfig } from "../../config/schema/config.ts";
import { Outbox, type OutboxEvent } from "../../storage/outbox.ts";
import type { StateFolder } from "../../storage/state_folder.ts";
import type { Sender } from "./message.ts";
import { Receiver, type ReceiverContext } from "./receiver.ts";

const PARTING_MS = 2000;
/** A receiver's files start with a digest of where it posts, and then one of its name. */
const DIGITS = 8;

interface NotifierOptions {
  agentId: string;
  folder: StateFolder | undefined;
  limit: number;
  isMuted(event: OutboxEvent): boolean;
  log: Log;
}

/** Gives each receiver of `notify` the incidents that open, worsen or close. */
export class Notifier {
  receivers: Receiver[] = [];
  /** Events that a full outbox dropped. */
  lost = 0;
  readonly #options: NotifierOptions;
  readonly #context: ReceiverContext;
  readonly #quietLog: Log;
  /** By the start of their files' names. */
  readonly #outboxes = new Map<string, Outbox>();
  #pageUrl: string | undefined;

  constructor(options: NotifierOptions) {
    const { agentId, folder, isMuted, log } = options;
    this.#options = options;
    this.#quietLog = withoutRepeats(log);
    this.#context = { isMuted, log, sender: (): Sender => ({ agentId, pageUrl: this.#pageUrl }) };
    for (const name of folder?.list("notices") ?? []) this.#outboxAt(name.slice(0, 2 * DIGITS));
  }

  get outboxes(): Outbox[] {
    return [...this.#outboxes.values()];
  }

  /** What waits for a receiver follows it through an edit of either its URL or its name. */
  configure({ notify, http }: Pick<Config, "notify" | "http">): void {
    this.#pageUrl = http?.publicUrl;
    const [keys, former] = [notify.map(keyOf), this.receivers];
    const hasAddressOf = (key: string) => (other: string): boolean => other.startsWith(key.slice(0, DIGITS));
    const moved = keys.filter((key) => !former.map(({ config }) => keyOf(config)).some(hasAddressOf(key)));
    for (const [key, outbox] of [...this.#outboxes].filter(([key]) => !keys.includes(key))) {
      const heir = keys.find(hasAddressOf(key)) ?? moved.find((other) => other.endsWith(key.slice(DIGITS)));
      if (heir) outbox.handOver(this.#outboxAt(heir));
      else this.#abandon(outbox);
    }
    this.receivers = notify.map((config, at) =>
      former.find((old) => isDeepStrictEqual(old.config, config)) ??
        new Receiver(config, this.#outboxAt(keys[at]), this.#context)
    );
    for (const old of former) if (!this.receivers.includes(old)) old[Symbol.dispose]();
  }

  /** Stores an event for each receiver. A muted channel's wait, and an incident that a mute spans is dropped. */
  take(event: IncidentEvent): void {
    if (event.event === "acknowledged") return;
    const isMuted = this.#options.isMuted(event);
    const endsUnheard = event.event === "closed" && (isMuted || event.reason === "removed");
    for (const { outbox } of this.receivers) {
      const earlier = endsUnheard ? [...outbox.entries].filter(({ incident }) => incident === event.incident) : [];
      if (earlier.some((entry) => entry.event === "opened" && JSON.parse(entry.payload).whileMuted)) {
        earlier.forEach((entry) => outbox.remove(entry));
      } else if (!outbox.has(event.id)) outbox.add({ ...event, ...isMuted && { whileMuted: true } });
    }
  }

  send(): void {
    for (const receiver of this.receivers) receiver.send();
  }

  /** Sends what the receivers will take at once. */
  async stop(): Promise<void> {
    await finishesWithin(PARTING_MS, Promise.all(this.receivers.map((receiver) => receiver.drained())));
    for (const receiver of this.receivers) receiver[Symbol.dispose]();
  }

  #outboxAt(key: string): Outbox {
    const { folder, limit } = this.#options;
    const onLost = (): void => {
      const message = "A receiver's outbox is full, so its oldest notifications are being lost";
      this.#quietLog("error", message, { lost: ++this.lost });
    };
    if (!this.#outboxes.has(key)) this.#outboxes.set(key, new Outbox(folder, limit, onLost, "notices", `${key}-`));
    return this.#outboxes.get(key)!;
  }

  #abandon(outbox: Outbox): void {
    const channels = new Set(outbox.entries.values().map(({ channel }) => channel));
    if (channels.size > 0) {
      const what = `${counted(outbox.entries.size, "notification")} about ${excerpt([...channels].join(", "), 200)}`;
      this.#options.log("warn", `A receiver is no longer in the config, which drops ${what}`);
    }
    outbox.entries.forEach((entry) => outbox.remove(entry));
  }
}

function keyOf({ url, chatId, name }: ReceiverConfig): string {
  return digest(`${url} ${chatId}`).slice(0, DIGITS) + digest(name!).slice(0, DIGITS);
}
