import { messageOf } from "../common/input_error.ts";
import type { Log } from "../common/log.ts";
import { withoutRepeats } from "../common/quiet_log.ts";
import { CommandError, MOST_COMMAND_BYTES, parseCommand } from "../condition/command_rules.ts";
import type { Command } from "../condition/types.ts";

/** Each waits for the disk, and a loop in an automation must not fill the memory. */
const MOST_UNDER_WAY = 1000;

interface BrokerCommandsOptions {
  agentId: string;
  carryOut(command: Command): Promise<void>;
  answer(payload: string): void;
  log: Log;
}

/** Takes commands from the broker, and answers each. */
export class BrokerCommands {
  readonly #options: BrokerCommandsOptions;
  readonly #quietLog: Log;
  #underWay = 0;

  constructor(options: BrokerCommandsOptions) {
    this.#options = options;
    this.#quietLog = withoutRepeats(options.log);
  }

  /** Never rejects. */
  async take(payload: Uint8Array, retained: boolean): Promise<void> {
    // An empty message is how a retained one is cleared.
    if (payload.length === 0) return;
    if (retained) return this.#quietLog("warn", "A retained command is ignored. Publish commands without retain");
    const { agentId: agent, carryOut, answer } = this.#options;
    let about = {};
    try {
      if (++this.#underWay > MOST_UNDER_WAY) throw new CommandError("conflict", "Too many commands are under way");
      if (payload.length > MOST_COMMAND_BYTES) {
        throw new CommandError("invalid", `A command may have at most ${MOST_COMMAND_BYTES} bytes`);
      }
      const input = parseCommand(payload);
      const { id, ...command } = Object(input);
      about = { id, action: command.action, channel: command.channel };
      await carryOut(id === undefined ? input : command);
      answer(JSON.stringify({ ok: true, ...about, agent }));
    } catch (error) {
      this.#quietLog("warn", "A command from the broker was refused", { reason: messageOf(error) });
      answer(JSON.stringify({ ok: false, error: messageOf(error), ...about, agent }));
    } finally {
      this.#underWay--;
    }
  }
}
