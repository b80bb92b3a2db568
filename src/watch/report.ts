import type { ChangeAlarm, SmallChange, ViewName, ViewReading } from "../channel/types.ts";
import type { Trace } from "../chart/trace.ts";
import type { ConditionState, Incident } from "../condition/types.ts";
import type { ChannelConfig } from "../config/schema/config.ts";
import type { Reason } from "../payload/types.ts";
import type { ChannelRecord } from "./record/channel_record.ts";

export type Counts<Key extends string> = Partial<Record<Key, number>>;

/** What is kept of a change alarm for the page and the retained state. */
export interface PastAlarm
  extends Omit<ChangeAlarm, "event" | "channel" | "statistic" | "threshold" | "mmd" | "fields"> {
  id: string;
  /** The mode that it left. The first release stored none. */
  mode?: string | null;
  /** By the agent's clock, in milliseconds, whatever the device's says. */
  raisedAt: number;
}

export interface Tally {
  samples: number;
  alarms: number;
  rejected: Counts<Reason>;
}

export interface ChannelReport {
  readonly name: string;
  readonly topic: string;
  readonly fields: readonly string[];
  readonly state: "learning" | "watching" | "silent";
  /** The views that could find a change that began now. */
  readonly watching: readonly ViewName[];
  readonly samples: number;
  /** Samples a second. */
  readonly rate: number;
  readonly warmUp: number;
  /** Since this process opened it. */
  readonly runningSeconds: number;
  readonly alarms: number;
  readonly lostEvents: number;
  readonly rejected: Counts<Reason>;
  /** Counted from 0 in this process. The lifetime counts fall back to the last save after a crash. */
  readonly sinceOpened: Tally;
  readonly smallChange: SmallChange | undefined;
  /** Newest first. */
  readonly recentAlarms: readonly PastAlarm[];
  readonly trace: Trace | undefined;
  readonly config: Pick<ChannelConfig, "unit" | "bounds" | "modes">;
  /** Those that are not closed. */
  readonly incidents: readonly Incident[];
  /** Its detector is gone once it is. */
  readonly isRemoved: boolean;
  readonly record: ChannelRecord | undefined;
  publicState(): object;
  readings(): ViewReading[];
  condition(): ConditionState;
}

export interface FilterReport {
  filter: string;
  /** Whether any message has matched it. */
  delivered: boolean;
}

export interface ReceiverReport {
  name: string;
  /** Why it does not take notifications, once that has lasted. */
  problem: string | undefined;
  waiting: number;
  sent: number;
}

/** The agent as the page and the metrics see it. It holds no secret. */
export interface AgentReport {
  agentId: string;
  broker: string;
  connected: boolean;
  /** Why it is not connected and subscribed, if it is not. */
  linkProblem: string | undefined;
  /** The optional things that the broker refuses, a sentence each. */
  brokerObjections: string[];
  diskProblem: string | undefined;
  deliveryProblem: string | undefined;
  historyProblem: string | undefined;
  /** Why the latest config is not, or not wholly, in force. */
  reloadProblem: string | undefined;
  receivers: ReceiverReport[];
  lostNotifications: number;
  filters: FilterReport[];
  messages: number;
  rejected: Counts<Reason>;
  /** The first rejection for each reason, in words. */
  rejectionExamples: Partial<Record<Reason, string>>;
  waitingEvents: number;
  lostEvents: number;
  stateBytesWritten: number;
  channels: ChannelReport[];
}

export function total(counts: Counts<string>): number {
  return Object.values(counts).reduce<number>((sum, count) => sum + (count ?? 0), 0);
}
