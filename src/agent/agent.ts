import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";
import { createLog, type Log } from "../common/log.ts";
import { VERSION } from "../common/version.ts";
import { checkCommand, CommandError } from "../condition/command_rules.ts";
import type { Command } from "../condition/types.ts";
import type { Config } from "../config/schema/config.ts";
import { defaultAgentId } from "../delivery/agent_id.ts";
import { EventQueue } from "../delivery/event_queue.ts";
import { Notifier } from "../delivery/notify/notifier.ts";
import { Publisher } from "../delivery/publisher.ts";
import { Link } from "../mqtt/link.ts";
import { loadReferences } from "../recording/reference.ts";
import { filtersOf } from "../routing/rule.ts";
import { StateFolder } from "../storage/state_folder.ts";
import { fileOf } from "../watch/channel_files.ts";
import { ChannelStore } from "../watch/channel_store.ts";
import { warnOfSharedFilters } from "../watch/filter_advice.ts";
import { OpenChannels } from "../watch/open_channels.ts";
import { Recorder } from "../watch/record/recorder.ts";
import { reloadChannels } from "../watch/reloading.ts";
import type { AgentReport } from "../watch/report.ts";
import type { WebServer } from "../web/server.ts";
import { withoutRestart } from "./restart_keys.ts";
import { SessionStore } from "./session_store.ts";
import { SparkplugBirths } from "./sparkplug_births.ts";

const TICK_MS = 1000;

/** How an agent is started, beside its config. */
export interface AgentOptions {
  /** Takes its log. Default: stderr, as the config's `log` sets out. */
  log?: Log;
}

/** What `judder run` runs: it takes samples from a broker and publishes alarms and incidents, until it is stopped. */
export class Agent implements AsyncDisposable {
  readonly #id: string;
  readonly #log: Log;
  readonly #folder: StateFolder | undefined;
  readonly #events: EventQueue;
  readonly #publisher: Publisher;
  readonly #notifier: Notifier;
  readonly #open: OpenChannels;
  readonly #sparkplug: SparkplugBirths;
  readonly #store: ChannelStore | undefined;
  readonly #recorder: Recorder | undefined;
  #config: Config;
  #ownLog: Log;
  #reloadProblem: string | undefined;
  #link: Link | undefined;
  #session: SessionStore | undefined;
  #server: WebServer | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #tickedAt = 0;
  #stopping: Promise<void> | undefined;

  /**
   * Starts an agent with a config from `parseConfig` or `loadConfig`. It does not wait for the broker, which may be
   * down. Rejects if the `stateDir` or the HTTP port is taken.
   */
  static async start(config: Config, options: AgentOptions = {}): Promise<Agent> {
    const agent = new Agent(config, options.log);
    try {
      if (config.http) {
        const { serve } = await import("../web/server.ts");
        agent.#server = serve(config.http, {
          report: () => agent.#report(),
          history: agent.#recorder!.history,
          command: (command) => agent.command(command),
        }, agent.#log);
        agent.#log("info", `The page is at ${agent.#server.url}`);
      }
    } catch (error) {
      await agent.stop();
      throw error;
    }
    agent.#connect(config);
    return agent;
  }

  private constructor(config: Config, givenLog: Log | undefined) {
    const agentId = this.#id = config.agentId ?? defaultAgentId();
    this.#config = config;
    this.#ownLog = createLog(config.log);
    const log = this.#log = givenLog ?? ((...line) => this.#ownLog(...line));
    this.#open = new OpenChannels(config, {
      log,
      raise: (event) => {
        this.#events.raise(event);
        this.#recorder?.alarm(event);
      },
      onOpened: (channel) => this.#recorder?.attach(channel),
      onIncidents: (channel, events) => {
        this.#recorder?.incidents(channel, events);
        if (this.#store) this.#store.recordIncidents(channel, events);
        else events.forEach((event) => this.#events.raise(event));
      },
      onWithdrawn: (channel) => this.#recorder?.detach(channel),
      onRemoved: (channel) => {
        this.#store?.discard(channel);
        this.#publisher.retire(channel);
      },
    });
    this.#sparkplug = new SparkplugBirths(this.#open, log);
    log("info", `judder ${VERSION} is starting as ${excerpt(this.#id)}`);
    if (config.stateDir) this.#folder = new StateFolder(config.stateDir, log);
    const shared = { agentId, folder: this.#folder, limit: config.limits.outboxEvents, log };
    const notifier = this.#notifier = new Notifier({ ...shared, isMuted: (event) => this.#open.isMuted(event) });
    notifier.configure(config);
    const events = this.#events = new EventQueue({ ...shared, notifier, onLost: (name) => this.#open.countLoss(name) });
    this.#publisher = new Publisher(config, { ...shared, events, command: (command) => this.command(command) });
    this.#store = this.#folder && new ChannelStore(this.#folder, this.#open, this.#events, log);
    if (config.stateDir || config.http) {
      this.#recorder = new Recorder(this.#open.channels, { stateDir: config.stateDir, ...config.history, log });
    }
    this.#store?.restore().forEach((channel) => this.#publisher.retire(channel));
    this.#recorder?.start();
  }

  /** The page's address, if the config has `http`. */
  get pageUrl(): string | undefined {
    return this.#server?.url;
  }

  /** Carries out a command, and resolves once that is stored. Rejects with `CommandError`, and then changes nothing. */
  async command(command: Command): Promise<void> {
    if (this.#stopping) throw new CommandError("conflict", "The agent is stopping");
    const { action, channel: name } = checkCommand(command);
    const known = this.#open.channels.get(name);
    if (!known && action === "forget" && this.#recorder?.forgetFormer(name)) return;
    const isIdle = known?.incidents.length === 0 && (action === "close" || action === "acknowledge");
    const channel = this.#open.command(command);
    if (!isIdle) this.#recorder?.command(channel, command);
    await this.#store?.saveNow(channel);
    await this.#store?.settled();
    await this.#events.settled();
    if (!this.#stopping) this.#publisher.send(this.#open.channels.values());
  }

  /**
   * Applies a changed config, or the one that a function loads. Channels whose entry is unchanged lose nothing. Resolves
   * to the changed keys that need a restart, and keep their old values. Rejects for a bad config, and changes nothing.
   */
  async reload(source: Config | (() => Config)): Promise<{ needsRestart: string[] }> {
    if (this.#stopping) throw new Error("The agent is stopping");
    let wanted, references;
    try {
      wanted = typeof source === "function" ? source() : source;
      references = loadReferences(wanted.channels);
    } catch (error) {
      this.#reloadProblem = "The new config was refused, and the old one runs on";
      this.#log("error", `${this.#reloadProblem}. ${messageOf(error).replaceAll(/\s*\n\s*/g, " ")}`);
      throw error;
    }
    const { config, needsRestart } = withoutRestart(this.#config, wanted);
    this.#link!.objections.forgive();
    this.#apply(config, references);
    await this.#link!.subscribe(config.channels.flatMap(filtersOf), this.#publisher.subscriptions);
    this.#sparkplug.greet();
    this.#log("info", "Reloaded the config");
    this.#reloadProblem = needsRestart.length > 0
      ? `A restart is needed to change ${needsRestart.join(", ")}`
      : undefined;
    if (this.#reloadProblem) this.#log("warn", this.#reloadProblem);
    return { needsRestart };
  }

  /** Sends what the broker will still take, saves every channel, says `offline`, and lets go of everything. */
  stop(): Promise<void> {
    return this.#stopping ??= this.#shutDown();
  }

  /** The same as `stop`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #apply(config: Config, references: (Float64Array | undefined)[]): void {
    this.#config = config;
    this.#ownLog = createLog(config.log);
    if (this.#server) this.#server.access = config.http!;
    this.#notifier.configure(config);
    this.#publisher.configure(config);
    for (const [former, successor] of reloadChannels(this.#open, config, references, this.#log)) {
      if (former.name !== successor.name) this.#publisher.retire(former);
      successor.settleRestored();
      this.#store?.carryOn(successor, fileOf(former.sensor), true);
    }
    warnOfSharedFilters(this.#open.filters, this.#log);
  }

  #connect(config: Config): void {
    warnOfSharedFilters(this.#open.filters, this.#log);
    if (config.mqtt.keepSessionHours) this.#session = new SessionStore(this.#folder, this.#open.router.latest);
    this.#link = new Link(config.mqtt, {
      filters: config.channels.flatMap(filtersOf),
      extras: this.#publisher.subscriptions,
      willTopic: this.#publisher.topics.status,
      // Well above the limit, so that most oversized messages still arrive and are counted.
      largestPacket: 16 * 2 ** 20 + config.limits.payloadBytes,
      session: this.#session,
      log: this.#log,
      onMessage: (topic, payload, retained, redelivered) => {
        if (this.#publisher.intercept(topic, payload, retained)) return;
        this.#open.accept(topic, payload, retained, redelivered);
      },
      onReady: (connection) => {
        this.#open.channels.forEach((channel) => channel.restartWait());
        this.#publisher.connect(connection);
        this.#sparkplug.greet();
      },
      onDown: () => this.#open.router.sparkplug.doubt(),
    });
    this.#tickedAt = performance.now();
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
  }

  #tick(): void {
    // A process that was frozen has not been listening.
    const seconds = Math.min(performance.now() - this.#tickedAt, 5 * TICK_MS) / 1000;
    this.#tickedAt = performance.now();
    this.#store?.saveDue();
    const connection = this.#link!.connection;
    this.#recorder?.tick(connection ? seconds : 0);
    if (connection) this.#sparkplug.tick(connection);
    if (connection && this.#open.tick(seconds, connection.heard, this.#link!.refusedFilters)) connection.ping();
    this.#notifier.send();
    this.#publisher.send(this.#open.channels.values());
  }

  #report(): AgentReport {
    return {
      agentId: this.#id,
      broker: this.#link!.url,
      connected: this.#link!.connection !== undefined,
      linkProblem: this.#link!.problem,
      brokerObjections: this.#link!.objections.problems,
      diskProblem: this.#folder?.problem,
      deliveryProblem: this.#events.problem,
      historyProblem: this.#recorder?.problem,
      reloadProblem: this.#reloadProblem,
      receivers: this.#notifier.receivers.map(({ config, problem, outbox, sent }) => ({
        name: config.name!,
        problem,
        waiting: outbox.entries.size,
        sent,
      })),
      lostNotifications: this.#notifier.lost,
      filters: this.#open.filters,
      messages: this.#open.messages,
      rejected: this.#open.rejections.counts,
      rejectionExamples: this.#open.rejections.examples,
      waitingEvents: this.#events.outbox.entries.size,
      lostEvents: this.#events.lost,
      stateBytesWritten: this.#folder?.bytesWritten ?? 0,
      channels: [...this.#open.channels.values()],
    };
  }

  async #shutDown(): Promise<void> {
    clearInterval(this.#timer);
    if (this.#link) this.#link.isTaking = false;
    this.#open.backlog.flush();
    await this.#server?.close();
    await this.#store?.settled();
    await this.#events.settled();
    await this.#store?.saveAll();
    await Promise.all([this.#publisher.stop(this.#open.channels.values()), this.#notifier.stop()]);
    await this.#link?.stop();
    await this.#session?.save();
    await this.#events.settled();
    await this.#recorder?.stop();
    this.#folder?.[Symbol.dispose]();
    this.#open.rejections.summarise();
    this.#open.channels.forEach(({ channel }) => channel[Symbol.dispose]());
    this.#events.logUnsent();
    this.#log("info", "Stopped");
  }
}
