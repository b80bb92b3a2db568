import { excerpt } from "../common/excerpt.ts";
import type { Command } from "../condition/types.ts";
import type { History } from "../history/history.ts";
import type { AgentReport, ChannelReport } from "../watch/report.ts";
import { Refusal } from "./responses.ts";

/** What the server needs of the agent. */
export interface Site {
  report(): AgentReport;
  history: History;
  command(command: Command): Promise<void>;
}

/** What a page or a route of the API answers from. */
export interface Visit {
  report: AgentReport;
  history: History;
  query: URLSearchParams;
  /** Why this visitor cannot send commands, if they cannot. */
  readOnly: string | undefined;
}

export function channelOf({ report, query }: Visit): ChannelReport {
  const name = query.get("channel");
  if (name === null) throw new Refusal(400, '"channel" is missing');
  const channel = report.channels.find((channel) => channel.name === name);
  if (channel) return channel;
  throw new Refusal(404, `There is no channel named ${excerpt(name)}`);
}
