import type mqtt from "mqtt";

/** A client's pings, which keep a link alive and show how far the broker has read. */
export class Pings {
  readonly #client: mqtt.MqttClient;
  /** What to call as each is answered. */
  readonly #unanswered: (() => void)[] = [];
  #onNextAnswer = (): void => {};

  /** `heard` counts the packets received. */
  constructor(client: mqtt.MqttClient, heard: () => number) {
    this.#client = client;
    let heardAtPing = 0;
    client.on("packetsend", ({ cmd }) => {
      if (cmd !== "pingreq") return;
      heardAtPing = heard();
      this.#unanswered.push(this.#onNextAnswer);
    });
    // In a flood, the answer to a ping waits behind the samples. While those arrive, the link is alive.
    const giveUp = client.onKeepaliveTimeout.bind(client);
    client.onKeepaliveTimeout = () => {
      if (heard() === heardAtPing) return giveUp();
      this.send();
      client.reschedulePing(true);
    };
  }

  takeAnswer(): void {
    this.#unanswered.shift()?.();
  }

  send(): void {
    if (this.#client.connected) this.#client.sendPing();
  }

  /** Resolves when the broker has read all that was written so far. */
  roundTrip(): Promise<void> {
    return new Promise((resolve) => {
      this.#onNextAnswer = resolve;
      this.send();
    });
  }
}
