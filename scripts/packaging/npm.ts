import { join } from "node:path";
import { messageOf } from "../../src/common/input_error.ts";
import { inProject } from "../runtime.ts";
import type { Architecture } from "./architectures.ts";
import { outputOf } from "../task.ts";

/** The Deno that portable packages hold. */
export const DENO_VERSION = "2.9.6";

/**
 * The path of the official Deno for an architecture. Deno's own npm client fetches it, so .npmrc and
 * NPM_CONFIG_REGISTRY apply, the registry's checksum is verified, and the download is cached.
 */
export async function fetchDeno({ npmPackage }: Architecture, env: Record<string, string> = {}): Promise<string> {
  const id = `${npmPackage}@${DENO_VERSION}`;
  // With --no-config, Deno would overlook an .npmrc in the checkout.
  const deno = (...words: string[]): Promise<string> =>
    outputOf([Deno.execPath(), ...words, "--quiet", "--no-lock", `npm:${id}`], {
      cwd: inProject(""),
      env,
    });
  try {
    await deno("cache");
    return join(JSON.parse(await deno("info", "--json")).npmPackages[id].localPath, "deno");
  } catch (error) {
    throw new Error(`Cannot fetch ${id} from the npm registry. ${messageOf(error)}`);
  }
}
