import { finishesWithin } from "../common/waiting.ts";
import type { BrokerSettings } from "../mqtt/client_options.ts";
import { Link } from "../mqtt/link.ts";
import { Survey } from "./survey.ts";

/** Listens to a broker for a while, or until `stopped`. Throws if it cannot connect or subscribe. */
export async function listen(
  settings: BrokerSettings,
  filter: string,
  seconds: number,
  stopped: Promise<void>,
): Promise<Survey> {
  const survey = new Survey();
  const ready = Promise.withResolvers<void>();
  const down = Promise.withResolvers<never>();
  // A configured id is the running agent's, and using it would throw that off the broker and take its session.
  const link = new Link({ ...settings, clientId: undefined, keepSessionHours: undefined }, {
    filters: [filter],
    log: () => {},
    onReady: () => ready.resolve(),
    onDown: (reason) => down.reject(new Error(`No connection to ${link.url}: ${reason}`)),
    onMessage(topic, payload, retained): void {
      if (!topic.startsWith(`${settings.prefix}/`)) survey.add({ topic, payload, time: performance.now(), retained });
    },
  });
  try {
    await Promise.race([ready.promise, down.promise, stopped]);
    if (link.problem) throw new Error(`${link.problem}. Give --topic a filter that this user may read.`);
    await finishesWithin(1000 * seconds, Promise.race([down.promise, stopped]));
  } finally {
    await link.stop();
  }
  return survey;
}
