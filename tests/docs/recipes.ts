import { Buffer } from "node:buffer";
import { inProject } from "../../scripts/runtime.ts";

/** The recipes of docs/recipes.md: messages, the entry for them, and the channel and samples that it promises. */
export const RECIPES = Deno.readTextFileSync(inProject("docs/recipes.md")).split("\n## ").slice(2).map((section) => {
  const [, traffic, entry, channel, samples] = /```text\n(.*?)\n```\s+```json\n(.*?)```\s+Channel `(.*?)` gets\s(.*)/s
    .exec(section);
  const messages = traffic.split("\n").map((line) => {
    const [, topic, payload] = /^(.*?) ([{[].*)$/.exec(line) ?? /^(\S+) (.*)$/.exec(line);
    return { topic, payload: payload.startsWith("hex:") ? Buffer.from(payload.slice(4), "hex") : Buffer.from(payload) };
  });
  const rows = samples.match(/\([^)]*\)/g).map((row) => row.slice(1, -1).split(",").map(Number));
  return { title: section.split("\n")[0], messages, entry: JSON.parse(entry), channel, rows };
});
