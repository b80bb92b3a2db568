import asc from "assemblyscript/asc";

const SOURCE = new URL("../../src/detector/kernel/kernel.as.ts", import.meta.url);

/** Compiles the SIMD kernel. */
export async function compileKernel(): Promise<Uint8Array> {
  const flags = {
    optimizeLevel: 3,
    shrinkLevel: 0,
    enable: ["simd"],
    runtime: "stub",
    noAssert: true,
    initialMemory: 1,
  };
  const result = await asc.compileString(await Deno.readTextFile(SOURCE), flags);
  if (result.error || !result.binary) throw new Error(`Cannot compile the kernel:\n${result.stderr}`);
  return result.binary;
}
