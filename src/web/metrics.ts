import { VERSION } from "../common/version.ts";
import type { AgentReport, ChannelReport } from "../watch/report.ts";

type Sample = [labels: Record<string, string>, value: number];

/** The agent in the Prometheus text format. */
export function renderMetrics(report: AgentReport): string {
  const one = (value: number | boolean): Sample[] => [[{}, Number(value)]];
  const byReason = (counts: AgentReport["rejected"]): Sample[] =>
    Object.entries(counts).map(([reason, count]) => [{ reason }, count]);
  const each = (samplesOf: (channel: ChannelReport) => Sample[]): Sample[] =>
    report.channels.flatMap((channel) =>
      samplesOf(channel).map(([labels, value]): Sample => [{ channel: channel.name, ...labels }, value])
    );
  const readings = new Map(report.channels.map((channel) => [channel, channel.readings()]));
  const byView = (key: "statistic" | "threshold" | "nearness"): Sample[] =>
    each((channel) => readings.get(channel)!.map((reading) => [{ view: reading.view }, reading[key]]));

  const families: [name: string, help: string, samples: Sample[]][] = [
    ["build_info", "The running version.", [[{ version: VERSION }, 1]]],
    ["broker_up", "1 while connected and subscribed.", one(!report.linkProblem)],
    ["messages_total", "Messages received.", one(report.messages)],
    ["rejected_total", "Messages and samples that were not used.", byReason(report.rejected)],
    ["outbox_events", "Events that wait for the broker.", one(report.waitingEvents)],
    ["outbox_lost_total", "Events lost because the outbox was full.", one(report.lostEvents)],
    ["state_failing", "1 while the state folder cannot be written.", one(report.diskProblem !== undefined)],
    [
      "history_failing",
      "1 while the history cannot be kept, or after it was found damaged.",
      one(report.historyProblem !== undefined),
    ],
    ["state_written_bytes_total", "Bytes written to the state folder.", one(report.stateBytesWritten)],
    ["channels", "Channels that are open.", one(report.channels.length)],
    [
      "channel_state",
      "1 for the state that the channel is in.",
      each(({ state }) => ["learning", "watching", "silent"].map((name) => [{ state: name }, Number(name === state)])),
    ],
    ["channel_samples_total", "Samples accepted.", each(({ samples }) => one(samples))],
    ["channel_alarms_total", "Change alarms raised.", each(({ alarms }) => one(alarms))],
    [
      "channel_rejected_total",
      "The channel's messages and samples that were not used.",
      each(({ rejected }) => byReason(rejected)),
    ],
    [
      "channel_view_watching",
      "1 while the view could find a change that began now.",
      each((channel) => readings.get(channel)!.map(({ view }) => [{ view }, Number(channel.watching.includes(view))])),
    ],
    ["channel_statistic", "The view's statistic.", byView("statistic")],
    ["channel_threshold", "The view's threshold.", byView("threshold")],
    ["channel_nearness_ratio", "How near the view is to an alarm, which comes at 1.", byView("nearness")],
  ];
  return families.map(([name, help, samples]) =>
    `# HELP judder_${name} ${help}\n# TYPE judder_${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n` +
    samples.map(([labels, value]) => `judder_${name}${renderLabels(labels)} ${value}\n`).join("")
  ).join("");
}

function renderLabels(labels: Record<string, string>): string {
  const pairs = Object.entries(labels).map(([key, value]) =>
    `${key}="${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`
  );
  return pairs.length > 0 ? `{${pairs.join(",")}}` : "";
}
