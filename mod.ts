/**
 * Condition monitoring for sensor streams, in constant memory. `ChangeDetector` tests one stream for changes, and
 * `Channel` makes that fit for a real sensor. `ConditionMonitor` learns a machine's modes and opens incidents. `Agent`
 * runs both between MQTT topics. Importing this starts nothing.
 *
 * @module
 */

export { ChangeDetector } from "./src/detector/change_detector.ts";
export { type Distribution, normalDistribution } from "./src/detector/distribution.ts";
export type { Kernel } from "./src/detector/kernels.ts";
export type { ThresholdRule } from "./src/detector/threshold.ts";
export type { Change, ChangeDetectorOptions } from "./src/detector/types.ts";

export { Channel } from "./src/channel/channel.ts";
export type {
  ChangeAlarm,
  ChannelOptions,
  DetectorSettings,
  FieldLevels,
  Pitch,
  SmallChange,
  ViewName,
  ViewReading,
} from "./src/channel/types.ts";

export { CommandError } from "./src/condition/command_rules.ts";
export { ConditionMonitor } from "./src/condition/monitor.ts";
export type {
  Bound,
  ClosingReason,
  Command,
  ConditionOptions,
  ConditionState,
  FieldReading,
  Finding,
  Incident,
  IncidentEvent,
  IncidentKind,
  ModeReport,
  ModeSettings,
  Unit,
} from "./src/condition/types.ts";

export { InputError } from "./src/common/input_error.ts";
export { loadConfig, parseConfig } from "./src/config/parse.ts";
export { ConfigError, type ConfigProblem } from "./src/config/problems.ts";
export type { Config } from "./src/config/schema/config.ts";

export { Agent, type AgentOptions } from "./src/agent/agent.ts";
export type { AlarmEvent, ChangeInMode, SilenceAlarm } from "./src/watch/events.ts";
export type { Log, LogLevel } from "./src/common/log.ts";
