import type { Log } from "../common/log.ts";
import { finishesWithin } from "../common/waiting.ts";
import type { BrokerSettings } from "../mqtt/client_options.ts";
import { Link } from "../mqtt/link.ts";

export const MOST_TOPICS = 5000;
const PAYLOADS_KEPT = 8;
const MOST_BYTES_KEPT = 32 * 2 ** 20;

/** What was heard on one topic. */
export interface TopicSurvey {
  topic: string;
  /** Messages a second. 0 if all that came was retained. */
  rate: number;
  payloads: Uint8Array[];
}

/** Listens to a broker for a while. Throws if it cannot connect or subscribe. */
export async function survey(
  settings: BrokerSettings,
  filter: string,
  seconds: number,
  log: Log,
): Promise<TopicSurvey[]> {
  const topics = new Map<string, TopicSurvey>();
  let bytesKept = 0;
  const ready = Promise.withResolvers<void>();
  const down = Promise.withResolvers<never>();
  // A configured id is the running agent's, and using it would throw that off the broker and take its session.
  const link = new Link({ ...settings, clientId: undefined, keepSessionHours: undefined }, {
    filters: [filter],
    log,
    onReady: () => ready.resolve(),
    onDown: (reason) => down.reject(new Error(`No connection to ${link.url}: ${reason}`)),
    onMessage(topic, payload, retained): void {
      if (topic.startsWith(`${settings.prefix}/`) || topic.length > 1024) return;
      if (!topics.has(topic) && topics.size < MOST_TOPICS) topics.set(topic, { topic, rate: 0, payloads: [] });
      const heard = topics.get(topic);
      if (!heard) return;
      if (!retained) heard.rate += 1 / seconds;
      if (heard.payloads.length >= PAYLOADS_KEPT || bytesKept + payload.length > MOST_BYTES_KEPT) return;
      heard.payloads.push(new Uint8Array(payload));
      bytesKept += payload.length;
    },
  });
  try {
    await Promise.race([ready.promise, down.promise]);
    if (link.problem) throw new Error(`${link.problem}. Give --topic a filter that this user may read.`);
    await finishesWithin(1000 * seconds, down.promise);
  } finally {
    await link.stop();
  }
  return [...topics.values()].sort((first, second) => first.topic < second.topic ? -1 : 1);
}
