import { Allowance } from "../common/allowance.ts";
import { digest } from "../common/digest.ts";
import { excerpt } from "../common/excerpt.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { finishesWithin } from "../common/waiting.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { type BrokerSettings, sessionSeconds } from "./client_options.ts";
import type { Connection, MessageHandler } from "./connection.ts";
import { Dialer } from "./dialer.ts";
import { explainFailure, mayBeOverRequest, objectionIn } from "./failures.ts";
import { type HangUp, Objections } from "./objections.ts";
import type { Request } from "./purposes.ts";
import { type SessionFilters, Subscriptions } from "./subscriptions.ts";

const LONGEST_SUBSCRIBING_MS = 30_000;
const FIRST_BACKOFF_MS = 250;
const LONGEST_BACKOFF_MS = 10_000;
/** A connection that ends sooner does not reset the back-off. Several in a row are a sign of a rival client. */
const YOUNG_MS = 15_000;
const YOUNG_IN_A_ROW = 3;
/** Connections that are logged in full before a flapping link is logged by the hour. */
const LOGGED_IN_A_ROW = 10;
/** Hang-ups over a request that are followed by a new connection at once, since samples are being missed. */
const HASTY_RETURNS = 30;

interface LinkOptions {
  filters: readonly string[];
  /** Plain topics that are welcome but not needed. */
  extras?: readonly Request[];
  /** Where the broker retains "offline" if the link is lost. */
  willTopic?: string;
  largestPacket?: number;
  session?: SessionFilters;
  log: Log;
  onMessage: MessageHandler;
  /** Called for each new connection, once the broker has answered for every filter. */
  onReady?(connection: Connection): void;
  /** Called for each attempt that fails, and each connection that is lost. */
  onDown?(reason: string): void;
}

/** Stays connected and subscribed to a broker, whatever the broker does, until it is stopped. */
export class Link {
  /** The connection, while it is ready. */
  connection: Connection | undefined;
  /** Once this is false, no message is passed on, and a session keeps them for the next start. */
  isTaking = true;
  /** The broker's URL, without any secret. */
  readonly url: string;
  readonly objections: Objections;
  #options: LinkOptions;
  readonly #quietLog: Log;
  readonly #clientId: string;
  readonly #dialer: Dialer;
  readonly #stopping = new AbortController();
  readonly #haste = new Allowance(HASTY_RETURNS, LONGEST_BACKOFF_MS);
  readonly #running: Promise<void>;
  #subscriptions: Subscriptions | undefined;
  #failure = "Not connected yet.";
  /** Connections in a row that ended young, and those of them that no request explains. */
  #youngEndings = 0;
  #strangeEndings = 0;
  #wake = (): void => {};

  constructor(settings: BrokerSettings, options: LinkOptions) {
    const { willTopic, largestPacket = 2 ** 28, onMessage } = options;
    this.#options = options;
    this.#quietLog = withoutRepeats(options.log);
    this.objections = new Objections(this.#quietLog);
    this.url = parseBrokerUrl(settings.url)!.shown;
    // Anything read from a card is the same on its clones, so the id is random unless a session has to be found by it.
    const seed = sessionSeconds(settings) > 0 ? `${willTopic}` : crypto.randomUUID();
    this.#clientId = settings.clientId ?? `judder${digest(seed).slice(0, 16)}`;
    this.#dialer = new Dialer(settings, {
      clientId: this.#clientId,
      willTopic,
      largestPacket,
      objections: this.objections,
      isTaking: () => this.isTaking,
      onMessage: (topic, payload, retained, redelivered) => {
        if (!this.#subscriptions?.isCopy(topic, payload)) onMessage(topic, payload, retained, redelivered);
      },
    }, this.#stopping.signal);
    this.#running = this.#keepConnected();
  }

  get refusedFilters(): string[] {
    return [...this.#subscriptions?.refused ?? []];
  }

  /** Why it is not connected and subscribed, if it is not. */
  get problem(): string | undefined {
    if (!this.connection) return `No connection to ${this.url}: ${this.#failure}`;
    const refused = this.refusedFilters;
    return refused.length > 0
      ? `The broker refuses the filter ${refused.map((filter) => excerpt(filter)).join(", ")}`
      : undefined;
  }

  /** Changes what it hears, on the same connection. Resolves when the broker has answered, or will not soon. */
  async subscribe(filters: readonly string[], extras: readonly Request[]): Promise<void> {
    this.#options = { ...this.#options, filters, extras };
    const { attempt } = this.#dialer;
    if (!attempt?.isOpen || !this.#subscriptions) return;
    const answered = Promise.race([this.#subscriptions.set(filters, extras), attempt.ended]);
    if (!await finishesWithin(LONGEST_SUBSCRIBING_MS, answered)) attempt.abort();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#wake();
    this.#dialer.attempt?.close();
    if (!await finishesWithin(1000, this.#running)) this.#dialer.attempt?.abort();
  }

  get #stopped(): boolean {
    return this.#stopping.signal.aborted;
  }

  async #keepConnected(): Promise<void> {
    let backoff = FIRST_BACKOFF_MS;
    let hangUp: HangUp | undefined;
    while (!this.#stopped) {
      const started = performance.now();
      const opened = await this.#dialer.dial().catch((failure) => this.#noteFailure(failure));
      if (opened) {
        if (hangUp) this.objections.hungUp(hangUp);
        hangUp = await this.#serve(opened.connection, opened.version);
      } else if (hangUp) hangUp.beganOutage = true;
      if (this.#stopped) return;
      this.#options.onDown?.(this.#failure);
      if (opened && performance.now() - started > YOUNG_MS) backoff = FIRST_BACKOFF_MS;
      if (opened && hangUp && this.#haste.take()) continue;
      await finishesWithin(backoff * (0.5 + Math.random() / 2), new Promise<void>((resolve) => this.#wake = resolve));
      backoff = Math.min(1.5 * backoff, LONGEST_BACKOFF_MS);
    }
  }

  #noteFailure(failure: unknown): undefined {
    if (this.#stopped) return;
    this.#failure = explainFailure(failure);
    this.#quietLog("warn", `Cannot connect to ${this.url}: ${this.#failure} judder keeps trying`);
  }

  /** Runs a connection to its end. Gives the requests that the broker may have ended it over, if there are any. */
  async #serve(connection: Connection, version: string): Promise<HangUp | undefined> {
    const { filters, extras = [], session, onReady } = this.#options;
    const log = this.#youngEndings < LOGGED_IN_A_ROW ? this.#options.log : this.#quietLog;
    const started = performance.now();
    this.#subscriptions = new Subscriptions(connection, this.#quietLog, session);
    this.#failure = "The broker has not answered the subscriptions.";
    const subscribed = this.#subscriptions.set(filters, extras);
    const answered = await finishesWithin(LONGEST_SUBSCRIBING_MS, Promise.race([subscribed, connection.ended]));
    if (!answered) connection.abort();
    if (connection.isOpen) {
      this.connection = connection;
      log("info", `Connected to ${this.url} with MQTT ${version}`);
      for (const shortfall of [...connection.limits.shortfalls, this.#dialer.shortfall ?? []].flat()) {
        this.#quietLog("warn", shortfall);
      }
      onReady?.(connection);
    }
    const cause = await connection.ended;
    this.connection = this.#subscriptions = undefined;
    if (this.#stopped) return undefined;
    const unanswered = mayBeOverRequest(cause) ? connection.unanswered : [];
    if (answered) this.#failure = explainFailure(cause, true);
    const facts = unanswered.length === 1 ? { unanswered: unanswered[0].topic.slice(0, 250) } : undefined;
    log("warn", `Lost the connection to ${this.url}: ${this.#failure}`, facts);
    this.#countEnding(performance.now() - started < YOUNG_MS, unanswered.length > 0);
    if (unanswered.length === 0) return undefined;
    const isExplained = unanswered[0].purpose === "status" && this.#dialer.assumeLimitsOfWill(connection);
    return { unanswered: isExplained ? [] : unanswered, reason: objectionIn(cause), beganOutage: false };
  }

  #countEnding(isYoung: boolean, hasSuspect: boolean): void {
    this.#youngEndings = isYoung ? this.#youngEndings + 1 : 0;
    this.#strangeEndings = isYoung && !hasSuspect ? this.#strangeEndings + 1 : 0;
    if (this.#strangeEndings < YOUNG_IN_A_ROW) return;
    const question = `Is another client using the client id ${excerpt(this.#clientId)}?`;
    this.#quietLog("warn", `Connections keep ending within seconds. ${question}`);
  }
}
