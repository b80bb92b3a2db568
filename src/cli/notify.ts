import { printable } from "../common/excerpt.ts";
import { InputError } from "../common/input_error.ts";
import { loadConfig } from "../config/parse.ts";
import { defaultAgentId } from "../delivery/agent_id.ts";
import { trialMessage } from "../delivery/notify/message.ts";
import { post } from "../delivery/notify/webhook.ts";
import type { Command } from "./command.ts";

export const command: Command = {
  usage: "notify --config FILE",
  description: "Sends a trial message to each receiver of the config's notify, and says what each answered.",
  flags: { config: { value: "FILE", help: "The config file" } },
  async run(args): Promise<void> {
    const path = args.required("config");
    const { notify, agentId = defaultAgentId(), http } = loadConfig(path);
    if (notify.length === 0) throw new InputError(`${path} has no receiver. Add "notify": [{ "url": "https://…" }]`);
    const message = trialMessage({ agentId, pageUrl: http?.publicUrl });
    const answers = await Promise.all(notify.map((receiver) => post(receiver, message)));
    answers.forEach(({ isTaken, text }, at) =>
      console.log("%s", printable(`${notify[at].name}: ${isTaken ? "delivered" : "FAILED"}, ${text}`))
    );
    const failed = answers.filter(({ isTaken }) => !isTaken).length;
    if (failed > 0) throw new Error(`${failed} of ${notify.length} did not take the trial`);
  },
};
