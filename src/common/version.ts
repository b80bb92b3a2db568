import manifest from "../../deno.json" with { type: "json" };

/** The release of judder. */
export const VERSION: string = manifest.version;
