import type { ViewReading } from "../channel/types.ts";
import { VERSION } from "../common/version.ts";
import { nextTurn } from "../common/waiting.ts";
import type { ConditionState } from "../condition/types.ts";
import type { AgentReport, ChannelReport, ReceiverReport } from "../watch/report.ts";

const MOST_FIELDS = 64;
const INCIDENT_KINDS = ["unfamiliar", "bound", "shock", "silent"];
/** These take a few milliseconds. */
const CHANNELS_IN_A_TURN = 20;

type Sample = [labels: Record<string, string>, value: number];
type Family<Samples> = [name: string, help: string, samples: Samples];

/** A channel, with what is costly to ask of it. */
interface Scrape extends ConditionState {
  channel: ChannelReport;
  views: ViewReading[];
}

const CHANNEL_FAMILIES: Family<(scrape: Scrape) => Sample[]>[] = [
  [
    "channel_state",
    "1 for the state that the channel is in.",
    ({ channel }) => oneOf("state", ["learning", "watching", "silent"], channel.state),
  ],
  [
    "channel_condition",
    "1 for the condition that the machine is in.",
    ({ condition }) => oneOf("condition", ["learning", "normal", "incident"], condition),
  ],
  [
    "channel_mode",
    "1 for the mode that the machine is in.",
    ({ mode, modes }) => oneOf("mode", modes.map(({ name }) => name), mode),
  ],
  [
    "channel_open_incidents",
    "Incidents that are not closed.",
    ({ incidents }) => INCIDENT_KINDS.map((kind) => [{ kind }, incidents.filter((open) => open.kind === kind).length]),
  ],
  ["channel_running_seconds_total", "Time in any mode but idle.", ({ channel }) => one(channel.runningSeconds)],
  ["channel_mean", "The field's recent mean.", byField("mean")],
  ["channel_rms", "The field's recent RMS about its mean.", byField("rms")],
  ["channel_peak", "The field's recent peak about its mean.", byField("peak")],
  ["channel_samples_total", "Samples accepted.", ({ channel }) => one(channel.sinceOpened.samples)],
  ["channel_alarms_total", "Change alarms raised.", ({ channel }) => one(channel.sinceOpened.alarms)],
  [
    "channel_rejected_total",
    "The channel's messages and samples that were not used.",
    ({ channel }) => byReason(channel.sinceOpened.rejected),
  ],
  [
    "channel_view_watching",
    "1 while the view could find a change that began now.",
    ({ channel: { watching }, views }) => views.map(({ view }) => [{ view }, Number(watching.includes(view))]),
  ],
  ["channel_statistic", "The view's statistic.", byView("statistic")],
  ["channel_threshold", "The view's threshold.", byView("threshold")],
  ["channel_nearness_ratio", "How near the view is to an alarm, which comes at 1.", byView("nearness")],
];

/** The agent in the Prometheus text format. Samples are taken meanwhile. */
export async function renderMetrics(report: AgentReport): Promise<string> {
  const texts = CHANNEL_FAMILIES.map(([name, help]) => heading(name, help));
  for (const [at, channel] of report.channels.entries()) {
    if ((at + 1) % CHANNELS_IN_A_TURN === 0) await nextTurn();
    if (channel.isRemoved) continue;
    const scrape = { ...channel.condition(), channel, views: channel.readings() };
    const own = pairsOf({ channel: channel.name });
    CHANNEL_FAMILIES.forEach(([name, , samplesOf], family) => texts[family] += lines(name, samplesOf(scrape), own));
  }
  const ofAgent = agentFamilies(report).map(([name, help, samples]) => heading(name, help) + lines(name, samples));
  return [...ofAgent, ...texts].join("");
}

function agentFamilies(report: AgentReport): Family<Sample[]>[] {
  const byReceiver = (valueOf: (receiver: ReceiverReport) => number | boolean): Sample[] =>
    report.receivers.map((receiver) => [{ receiver: receiver.name }, Number(valueOf(receiver))]);
  return [
    ["build_info", "The running version.", [[{ version: VERSION }, 1]]],
    ["broker_up", "1 while connected and subscribed.", one(!report.linkProblem)],
    ["broker_objections", "Kinds of optional topic that the broker refuses.", one(report.brokerObjections.length)],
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
    [
      "config_pending",
      "1 while the latest reload is refused, or needs a restart.",
      one(report.reloadProblem !== undefined),
    ],
    [
      "notify_failing",
      "1 while the receiver keeps refusing or failing.",
      byReceiver(({ problem }) => problem !== undefined),
    ],
    ["notify_waiting_events", "Events that wait for the receiver.", byReceiver(({ waiting }) => waiting)],
    ["notify_sent_total", "Messages that the receiver took.", byReceiver(({ sent }) => sent)],
    ["notify_lost_total", "Events lost because a receiver's outbox was full.", one(report.lostNotifications)],
    ["channels", "Channels that are open.", one(report.channels.length)],
  ];
}

function one(value: number | boolean): Sample[] {
  return [[{}, Number(value)]];
}

function oneOf(label: string, values: string[], present: string | null): Sample[] {
  return values.map((value) => [{ [label]: value }, Number(value === present)]);
}

function byReason(counts: AgentReport["rejected"]): Sample[] {
  return Object.entries(counts).map(([reason, count]) => [{ reason }, count]);
}

function byField(key: "mean" | "rms" | "peak"): (scrape: Scrape) => Sample[] {
  return ({ readings }) =>
    Object.entries(readings).slice(0, MOST_FIELDS).map(([field, reading]) => [{ field }, reading[key]]);
}

function byView(key: "statistic" | "threshold" | "nearness"): (scrape: Scrape) => Sample[] {
  return ({ views }) => views.map((reading) => [{ view: reading.view }, reading[key]]);
}

function heading(name: string, help: string): string {
  return `# HELP judder_${name} ${help}\n# TYPE judder_${name} ${name.endsWith("_total") ? "counter" : "gauge"}\n`;
}

function lines(name: string, samples: Sample[], sharedPairs: string[] = []): string {
  return samples.map(([labels, value]) => {
    const pairs = [...sharedPairs, ...pairsOf(labels)];
    return `judder_${name}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${value}\n`;
  }).join("");
}

function pairsOf(labels: Record<string, string>): string[] {
  return Object.entries(labels).map(([key, value]) =>
    `${key}="${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`
  );
}
