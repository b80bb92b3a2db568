import { dirname } from "node:path";
import { messageOf } from "../../src/common/input_error.ts";
import { VERSION } from "../../src/common/version.ts";
import { RUNTIME_FLAGS } from "../runtime.ts";
import { smoke } from "../smoke.ts";
import { outputOf } from "../task.ts";
import { DENO_VERSION } from "./npm.ts";

export interface Compilation {
  bundle: string;
  target: string;
  output: string;
  /** Added to the environment of `deno compile`. */
  env?: Record<string, string>;
}

const ADVICE = '"deno task package --portable" needs only the npm registry: it packs Deno, the bundle and a launcher.';

/** Compiles a bundle, and says how the binary was tested. One that is not known to be judder never reaches `output`. */
export async function compile(compilation: Compilation): Promise<string> {
  const { output } = compilation;
  requireRuntime(Deno.version.deno);
  const folder = await Deno.makeTempDir({ dir: dirname(output), prefix: ".compiling-" });
  try {
    const candidate = `${folder}/judder`;
    await embed({ ...compilation, output: candidate });
    const verdict = await examine({ ...compilation, output: candidate });
    await Deno.rename(candidate, output);
    return verdict;
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** A binary runs on the Deno that compiled it. An old one passes the smoke test, but cannot lock the `stateDir`. */
export function requireRuntime(version: string): void {
  if (version.localeCompare(DENO_VERSION, "en", { numeric: true }) >= 0) return;
  throw new Error(`Deno ${version} is too old to compile judder. Use "npx -y deno@${DENO_VERSION}" in its place.`);
}

async function embed({ bundle, target, output, env }: Compilation): Promise<void> {
  const alone = ["--no-config", "--no-lock", "--no-npm", "--no-remote", "--no-check"];
  const flags = ["--quiet", ...alone, ...RUNTIME_FLAGS, "--target", target, "--output", output];
  try {
    await outputOf([Deno.execPath(), "compile", ...flags, bundle], { env });
  } catch (error) {
    const cause = messageOf(error);
    if (!/base binary/i.test(cause)) throw new Error(`Cannot compile judder. ${cause}`);
    throw new Error(`${cause}\n\nCannot download denort, the runtime base of a compiled program.\n${ADVICE}`);
  }
}

async function examine({ target, output, env }: Compilation): Promise<string> {
  const refuse = (reason: string): never => {
    throw new Error(`The program embeds, but the binary is discarded: ${reason}.\n${ADVICE}`);
  };
  if (target !== Deno.build.target) {
    // Deno embeds a program in any file at all, and only running the result shows that it was a runtime base.
    if (env?.DENORT_BIN ?? Deno.env.get("DENORT_BIN")) {
      refuse(`its base came from DENORT_BIN, and this machine cannot run ${target} to see that it is judder`);
    }
    return `It has not been run, as this machine is not ${target}`;
  }
  const [answer] = (await outputOf([output, "--version"]).catch(messageOf)).split("\n");
  if (answer !== `judder ${VERSION}`) refuse(`it is not judder, as --version gives "${answer}"`);
  return await smoke([output]);
}
