import { Buffer } from "node:buffer";
import { parseConfig } from "../../mod.ts";
import { Router } from "../../src/routing/router.ts";

/** A router whose channels only write down what they are given. */
export function routerFor(channels, limits = {}) {
  const config = parseConfig({ mqtt: { url: "mqtt://localhost" }, channels, limits });
  const [taken, times, rejected, silenced] = [new Map(), [], [], []];
  const router = new Router(config, {
    hasRoom: () => taken.size < config.limits.channels,
    open({ name }) {
      taken.set(name, []);
      return {
        take: (values, time) => (taken.get(name).push([...values]), times.push(time)),
        fallSilent: (cause) => silenced.push([name, cause]),
      };
    },
    reject: ({ reason, detail }) => rejected.push({ reason, detail }),
  });
  const send = (topic, payload, retained) =>
    router.accept(
      topic,
      Buffer.from(typeof payload === "string" || payload instanceof Uint8Array ? payload : JSON.stringify(payload)),
      1e12,
      retained,
    );
  return {
    router,
    send,
    silenced,
    taken,
    times,
    rejected,
    samples: () => Object.fromEntries(taken),
    reasons: () => rejected.map(({ reason }) => reason),
  };
}
