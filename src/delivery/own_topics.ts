/** The topics that an agent publishes. */
export class OwnTopics {
  readonly status: string;
  readonly commands: string;
  readonly answers: string;
  readonly #prefix: string;

  constructor(prefix: string, agentId: string) {
    this.#prefix = `${prefix}/`;
    this.status = `${prefix}/status/${agentId}`;
    this.commands = `${prefix}/commands`;
    this.answers = `${prefix}/commands/answers`;
  }

  alarms(channel: string): string {
    return `${this.#prefix}alarms/${channel}`;
  }

  incidents(channel: string): string {
    return `${this.#prefix}incidents/${channel}`;
  }

  state(channel: string): string {
    return `${this.#prefix}channels/${channel}`;
  }

  purposeOfRetained(topic: string): "state" | "entity" {
    return topic.startsWith(this.state("")) ? "state" : "entity";
  }

  /** Whether a topic lies under the prefix, and so is judder's output, whichever agent's. */
  includes(topic: string): boolean {
    return topic.startsWith(this.#prefix);
  }
}
