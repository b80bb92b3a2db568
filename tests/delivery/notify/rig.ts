import { parseConfig } from "../../../mod.ts";
import { Feed } from "../../../scripts/harness/feed.ts";
import { Notifier } from "../../../src/delivery/notify/notifier.ts";
import { configFor } from "../../support/agent.ts";

export function configWith(notify, more = {}) {
  return parseConfig(configFor("mqtt://127.0.0.1:1", { notify, ...more }));
}

export function eventOf(channel, event = "opened", more = {}) {
  const reason = event === "closed" ? "ended" : undefined;
  const summary = "Vibration on x is 2.1 times its usual level";
  return {
    id: `${channel} ${event}`,
    incident: `of ${channel}`,
    event,
    channel,
    kind: "unfamiliar",
    summary,
    reason,
    ...more,
  };
}

/** A notifier whose time passes only by `pass`. */
export function notifierFor(clock, notify, { folder, limit = 1000, muted = new Set() } = {}) {
  const log = new Feed();
  const isMuted = ({ channel }) => muted.has(channel);
  const notifier = new Notifier({
    agentId: "test",
    folder,
    limit,
    isMuted,
    log: (...line) => log.push(JSON.stringify(line)),
  });
  notifier.configure(configWith(notify));
  const stored = () => Promise.all(notifier.outboxes.map((outbox) => outbox.settled()));
  return Object.assign(notifier, {
    log,
    stored,
    /** Resolves once the requests that this causes are over. */
    async pass(seconds, receivers = notifier.receivers) {
      await stored();
      for (let second = 0; second <= seconds; second++) {
        if (second > 0) clock.step(1000);
        notifier.send();
        await Promise.all(receivers.map(({ posting }) => posting));
      }
    },
  });
}
