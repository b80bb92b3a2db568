// Makes dist/judder, the single binary.
import { excerpt } from "../src/common/excerpt.ts";
import { InputError } from "../src/common/input_error.ts";
import { bundle } from "./bundle.ts";
import { ARCHITECTURES } from "./packaging/architectures.ts";
import { compile } from "./packaging/binary.ts";
import { runTask } from "./task.ts";
import { BUNDLE, inProject } from "./runtime.ts";

const TARGETS = [...ARCHITECTURES.map(({ target }) => target), "aarch64-apple-darwin", "x86_64-apple-darwin"];

await runTask({
  usage: "compile [--target TRIPLE]",
  description: "Compiles the bundle to dist/judder. A binary for this machine must pass the smoke test.",
  flags: { target: { value: "TRIPLE", help: `Default: this machine. One of:\n${TARGETS.join("\n")}` } },
  async run(args): Promise<void> {
    const target = args.text("target") ?? Deno.build.target;
    if (!TARGETS.includes(target)) {
      throw new InputError(`--target must be one of ${TARGETS.join(", ")}, got ${excerpt(target)}`);
    }
    await bundle();
    const verdict = await compile({ bundle: BUNDLE, target, output: inProject("dist/judder") });
    console.log(`Wrote dist/judder for ${target}\n${verdict}`);
  },
});
