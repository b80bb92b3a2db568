import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import { createLog, type Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { sharePrefix } from "../common/topics.ts";
import { VERSION } from "../common/version.ts";
import { finishesWithin } from "../common/waiting.ts";
import type { Config } from "../config/schema/config.ts";
import type { Connection } from "../mqtt/connection.ts";
import { Link } from "../mqtt/link.ts";
import { StateFolder } from "../storage/state_folder.ts";
import type { AgentReport } from "../web/report.ts";
import type { WebServer } from "../web/server.ts";
import { Announcer } from "./announcer.ts";
import { Baselines } from "./baselines.ts";
import { Dispatcher } from "./dispatcher.ts";
import { HomeAssistant } from "./home_assistant.ts";
import { Roster } from "./roster.ts";
import { defaultAgentId, OwnTopics } from "./topics.ts";

const TICK_MS = 1000;
const TICKS_BETWEEN_SUMMARIES = 3600;
const TICKS_BEFORE_DOUBTING_A_FILTER = 30;
/** How long a stop waits for the broker, at each of its steps. */
const PARTING_MS = 2000;

/** How an agent is started, beside its config. */
export interface AgentOptions {
  /** Takes its log. Default: stderr, as the config's `log` sets out. */
  log?: Log;
}

/** What `judder run` runs: it takes samples from a broker and publishes alarms, until it is stopped. */
export class Agent implements AsyncDisposable {
  readonly #id: string;
  readonly #log: Log;
  readonly #quietLog: Log;
  readonly #topics: OwnTopics;
  readonly #homeAssistant: HomeAssistant | undefined;
  readonly #roster: Roster;
  readonly #folder: StateFolder | undefined;
  readonly #dispatcher: Dispatcher;
  readonly #baselines: Baselines | undefined;
  readonly #announcer: Announcer;
  #link: Link | undefined;
  #server: WebServer | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #tickedAt = 0;
  #ticksListening = 0;
  #messages = 0;
  #stopping: Promise<void> | undefined;

  /**
   * Starts an agent with a config from `parseConfig` or `loadConfig`. It does not wait for the broker, which may be
   * down. Rejects if the `stateDir` or the HTTP port is taken.
   */
  static async start(config: Config, options: AgentOptions = {}): Promise<Agent> {
    const agent = new Agent(config, options.log ?? createLog(config.log));
    try {
      if (config.http) {
        const { serve } = await import("../web/server.ts");
        agent.#server = serve(config.http, () => agent.#report());
        agent.#log("info", `The page is at ${agent.#server.url}`);
      }
    } catch (error) {
      await agent.stop();
      throw error;
    }
    agent.#connect(config);
    return agent;
  }

  private constructor(config: Config, log: Log) {
    this.#id = config.agentId ?? defaultAgentId();
    this.#log = log;
    this.#quietLog = withoutRepeats(log);
    this.#topics = new OwnTopics(config.mqtt.prefix, this.#id);
    this.#homeAssistant = config.homeAssistant && new HomeAssistant(config.homeAssistant.discoveryPrefix, this.#topics);
    this.#announcer = new Announcer(this.#topics, this.#homeAssistant);
    this.#roster = new Roster(config, {
      log,
      raise: (event) => this.#dispatcher.raise(event),
      onEvicted: (channel) => {
        this.#baselines?.discard(channel);
        this.#announcer.retire(channel.name);
      },
    });
    log("info", `judder ${VERSION} is starting as ${excerpt(this.#id)}`);
    if (config.stateDir) this.#folder = new StateFolder(config.stateDir, log);
    else {log(
        "warn",
        "There is no stateDir, so baselines and unsent alarms are kept in memory, and a restart forgets them",
      );}
    this.#dispatcher = new Dispatcher({
      folder: this.#folder,
      limit: config.limits.outboxEvents,
      topics: this.#topics,
      log,
      onLost: (name) => this.#roster.countLoss(name),
    });
    this.#baselines = this.#folder && new Baselines(this.#folder, this.#roster, this.#dispatcher.outbox, log);
    this.#baselines?.restore().forEach((name) => this.#announcer.retire(name));
  }

  /** The page's address, if the config has `http`. */
  get pageUrl(): string | undefined {
    return this.#server?.url;
  }

  /** Sends what the broker will still take, saves every baseline, says `offline`, and lets go of everything. */
  stop(): Promise<void> {
    return this.#stopping ??= this.#shutDown();
  }

  /** The same as `stop`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #connect(config: Config): void {
    const filters = this.#roster.router.rules.flatMap((rule) => rule.filters);
    for (const filter of filters.filter(sharePrefix)) {
      this.#log(
        "warn",
        `${
          excerpt(filter)
        } is a shared subscription. The broker must dispatch by topic, or each agent sees only some of a sensor's samples`,
      );
    }
    this.#link = new Link(config.mqtt, {
      filters,
      extras: [this.#topics.status, this.#homeAssistant?.statusTopic ?? []].flat(),
      willTopic: this.#topics.status,
      // Well above the limit, so that most oversized messages still arrive and are counted.
      largestPacket: 16 * 2 ** 20 + config.limits.payloadBytes,
      log: this.#log,
      onMessage: (topic, payload, retained) => this.#receive(topic, payload, retained),
      onReady: (connection) => this.#greet(connection),
    });
    this.#tickedAt = performance.now();
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
  }

  #greet(connection: Connection): void {
    this.#publishStatus(this.#stopping ? "offline" : "online");
    this.#roster.channels.forEach((channel) => channel.restartWait());
    this.#dispatcher.courier.connect(connection);
    this.#announcer.startOver();
  }

  #receive(topic: string, payload: Uint8Array, retained: boolean): void {
    if (this.#stopping) return;
    if (this.#topics.includes(topic)) {
      // After a power cut, the will of the old connection may come later than the new one's greeting.
      if (topic === this.#topics.status && !retained && says(payload, "offline")) this.#publishStatus("online");
    } else if (topic === this.#homeAssistant?.statusTopic) {
      if (says(payload, "online")) this.#announcer.startOver();
    } else if (!this.#homeAssistant?.includes(topic)) {
      this.#messages++;
      try {
        this.#roster.accept(topic, payload, retained);
      } catch (error) {
        this.#quietLog("error", `Cannot take a message: ${messageOf(error)}`, { topic: topic.slice(0, 200) });
      }
    }
  }

  #tick(): void {
    // A process that was frozen has not been listening.
    const seconds = Math.min(performance.now() - this.#tickedAt, 5 * TICK_MS) / 1000;
    this.#tickedAt = performance.now();
    this.#baselines?.saveDue();
    const connection = this.#link!.connection;
    if (!connection) return;
    if (this.#roster.tick(seconds, connection.heard, this.#link!.refusedFilters)) connection.ping();
    this.#dispatcher.courier.send();
    this.#announcer.send(connection, this.#roster.channels.values());
    if (++this.#ticksListening % TICKS_BETWEEN_SUMMARIES === 0) this.#roster.rejections.summarise();
    if (this.#ticksListening !== TICKS_BEFORE_DOUBTING_A_FILTER) return;
    for (const { filter } of this.#filters().filter(({ delivered }) => !delivered)) {
      this.#log(
        "warn",
        `Nothing has arrived on ${
          excerpt(filter)
        } yet. Unless the sensor is slow, check the topic with "judder discover", and the broker's access rules`,
      );
    }
  }

  async #publishStatus(status: "online" | "offline"): Promise<void> {
    await this.#link?.connection?.publish(this.#topics.status, status, 1, true).catch((error) => {
      if (this.#link?.connection?.isOpen) {
        this.#quietLog("warn", `Cannot publish on ${this.#topics.status}: ${messageOf(error)}`);
      }
    });
  }

  #filters(): AgentReport["filters"] {
    return this.#roster.router.rules.flatMap((rule) =>
      rule.filters.map((filter, at) => ({ filter, delivered: rule.delivered[at] }))
    );
  }

  #report(): AgentReport {
    return {
      agentId: this.#id,
      broker: this.#link!.url,
      connected: this.#link!.connection !== undefined,
      linkProblem: this.#link!.problem,
      diskProblem: this.#folder?.problem,
      deliveryProblem: this.#dispatcher.courier.problem,
      filters: this.#filters(),
      messages: this.#messages,
      rejected: this.#roster.rejections.counts,
      rejectionExamples: this.#roster.rejections.examples,
      waitingEvents: this.#dispatcher.outbox.entries.size,
      lostEvents: this.#dispatcher.lost,
      stateBytesWritten: this.#folder?.bytesWritten ?? 0,
      channels: [...this.#roster.channels.values()],
    };
  }

  async #shutDown(): Promise<void> {
    clearInterval(this.#timer);
    this.#roster.backlog.flush();
    await this.#server?.close();
    await this.#dispatcher.outbox.settled();
    await this.#baselines?.saveAll();
    await finishesWithin(PARTING_MS, this.#dispatcher.courier.drained());
    if (this.#link?.connection) this.#announcer.send(this.#link.connection, this.#roster.channels.values(), true);
    await finishesWithin(PARTING_MS, this.#publishStatus("offline"));
    await this.#link?.stop();
    await this.#dispatcher.outbox.settled();
    this.#folder?.[Symbol.dispose]();
    this.#roster.rejections.summarise();
    this.#roster.channels.forEach(({ channel }) => channel[Symbol.dispose]());
    this.#dispatcher.logUnsent();
    this.#log("info", "Stopped");
  }
}

function says(payload: Uint8Array, word: string): boolean {
  return payload.length === word.length && new TextDecoder().decode(payload) === word;
}
