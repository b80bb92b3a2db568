import { VERSION } from "../common/version.ts";
import type { ConditionState } from "../condition/types.ts";
import type { AgentReport, ChannelReport, ReceiverReport } from "../watch/report.ts";

const MOST_FIELDS = 64;
const INCIDENT_KINDS = ["unfamiliar", "bound", "shock", "silent"];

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
  const conditions = new Map(report.channels.map((channel) => [channel, channel.condition()]));
  const byCondition = (samplesOf: (condition: ConditionState) => Sample[]): Sample[] =>
    each((channel) => samplesOf(conditions.get(channel)!));
  const byField = (key: "mean" | "rms" | "peak"): Sample[] =>
    byCondition(({ readings }) =>
      Object.entries(readings).slice(0, MOST_FIELDS).map(([field, reading]) => [{ field }, reading[key]])
    );
  const byReceiver = (valueOf: (receiver: ReceiverReport) => number | boolean): Sample[] =>
    report.receivers.map((receiver) => [{ receiver: receiver.name }, Number(valueOf(receiver))]);
  const oneOf = (label: string, values: string[], present: string | null): Sample[] =>
    values.map((value) => [{ [label]: value }, Number(value === present)]);

  const families: [name: string, help: string, samples: Sample[]][] = [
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
    [
      "channel_state",
      "1 for the state that the channel is in.",
      each(({ state }) => oneOf("state", ["learning", "watching", "silent"], state)),
    ],
    [
      "channel_condition",
      "1 for the condition that the machine is in.",
      byCondition(({ condition }) => oneOf("condition", ["learning", "normal", "incident"], condition)),
    ],
    [
      "channel_mode",
      "1 for the mode that the machine is in.",
      byCondition(({ mode, modes }) => oneOf("mode", modes.map(({ name }) => name), mode)),
    ],
    [
      "channel_open_incidents",
      "Incidents that are not closed.",
      byCondition(({ incidents }) =>
        INCIDENT_KINDS.map((kind) => [{ kind }, incidents.filter((incident) => incident.kind === kind).length])
      ),
    ],
    ["channel_running_seconds_total", "Time in any mode but idle.", each(({ runningSeconds }) => one(runningSeconds))],
    ["channel_mean", "The field's recent mean.", byField("mean")],
    ["channel_rms", "The field's recent RMS about its mean.", byField("rms")],
    ["channel_peak", "The field's recent peak about its mean.", byField("peak")],
    ["channel_samples_total", "Samples accepted.", each(({ sinceOpened }) => one(sinceOpened.samples))],
    ["channel_alarms_total", "Change alarms raised.", each(({ sinceOpened }) => one(sinceOpened.alarms))],
    [
      "channel_rejected_total",
      "The channel's messages and samples that were not used.",
      each(({ sinceOpened }) => byReason(sinceOpened.rejected)),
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
