import { isDeepStrictEqual } from "node:util";
import type { Config } from "../config/schema/config.ts";

/** What a running agent can take of a new config, and the changed keys that it cannot. */
export function withoutRestart(running: Config, wanted: Config): { config: Config; needsRestart: string[] } {
  const { agentId, stateDir, history, limits } = running;
  const listensAlike = running.http?.host === wanted.http?.host && running.http?.port === wanted.http?.port;
  const config = {
    ...wanted,
    agentId,
    stateDir,
    history,
    limits,
    mqtt: { ...running.mqtt, commands: wanted.mqtt.commands },
    // A password may have gone because the host is now loopback, which the listener is not yet.
    http: listensAlike ? wanted.http : running.http,
  };
  return { config, needsRestart: differences(config, wanted) };
}

function differences(first: object, second: object, prefix = ""): string[] {
  return Object.keys({ ...first, ...second }).flatMap((key) => {
    const [left, right] = [first, second].map((value) => (value as Record<string, unknown>)[key]);
    if (isDeepStrictEqual(left, right)) return [];
    return left instanceof Object && right instanceof Object
      ? differences(left, right, `${prefix}${key}.`)
      : prefix + key;
  });
}
