/**
 * Constant-memory change detection for sensor streams. `ChangeDetector` is the test on one stream, `Channel` makes it
 * fit for a real sensor, and `Agent` runs channels between MQTT topics. Importing this starts nothing.
 *
 * @module
 */

export { ChangeDetector } from "./src/detector/change_detector.ts";
export { type Distribution, normalDistribution } from "./src/detector/distribution.ts";
export type { ThresholdRule } from "./src/detector/threshold.ts";
export type { Change, ChangeDetectorOptions } from "./src/detector/types.ts";

export { Channel } from "./src/channel/channel.ts";
export type {
  ChangeAlarm,
  ChannelOptions,
  DetectorSettings,
  FieldLevels,
  SmallChange,
  ViewName,
  ViewReading,
} from "./src/channel/types.ts";

export { InputError } from "./src/common/input_error.ts";
export { loadConfig, parseConfig } from "./src/config/parse.ts";
export { ConfigError, type ConfigProblem } from "./src/config/problems.ts";
export type { Config } from "./src/config/schema/config.ts";

export { Agent, type AgentOptions } from "./src/agent/agent.ts";
export type { AlarmEvent, SilenceAlarm } from "./src/watch/events.ts";
export type { Log, LogLevel } from "./src/common/log.ts";
