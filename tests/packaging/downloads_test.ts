import { deepStrictEqual, ok, rejects, throws } from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { ARCHITECTURES } from "../../scripts/packaging/architectures.ts";
import { compile, requireRuntime } from "../../scripts/packaging/binary.ts";
import { namesIn } from "../../scripts/packaging/files.ts";
import { fetchDeno } from "../../scripts/packaging/npm.ts";

/** A loopback server that refuses every request. As the proxy or the registry, it keeps a test off the network. */
async function refusingServer() {
  const requests = [];
  const server = createServer((socket) => {
    socket.on("error", () => {}).once("data", (bytes) => {
      requests.push(String(bytes).split("\r\n")[0]);
      socket.end("HTTP/1.1 404 Not Found\r\ncontent-length: 0\r\nconnection: close\r\n\r\n");
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const env = { HTTPS_PROXY: url, https_proxy: url, ALL_PROXY: url, NO_PROXY: "127.0.0.1", no_proxy: "127.0.0.1" };
  return { url, requests, env, [Symbol.asyncDispose]: () => server[Symbol.asyncDispose]() };
}

Deno.test("when the runtime base cannot be downloaded, compiling says so and names the portable form", async () => {
  using folder = new TemporaryFolder();
  using cache = new TemporaryFolder();
  await using proxy = await refusingServer();
  const env = { ...proxy.env, DENO_DIR: cache.path };
  await rejects(
    compile({ bundle: folder.write("a.js", ""), target: ARCHITECTURES[0].target, output: folder.file("judder"), env }),
    /Cannot download denort.*deno task package --portable/s,
  );
  ok(proxy.requests.some((line) => line.startsWith("CONNECT")));
  deepStrictEqual(namesIn(folder.path), ["a.js"]);
});

for (const { target } of ARCHITECTURES) {
  Deno.test(`a binary for ${target} that has plain Deno as its base is discarded`, async () => {
    using folder = new TemporaryFolder();
    const env = { DENORT_BIN: Deno.execPath() };
    await rejects(
      compile({ bundle: folder.write("a.js", ""), target, output: folder.file("judder"), env }),
      target === Deno.build.target ? /discarded: it is not judder/ : /discarded: its base came from DENORT_BIN/,
    );
    deepStrictEqual(namesIn(folder.path), ["a.js"]);
  });
}

Deno.test("a Deno older than that of the packages may not compile, and a newer one may", () => {
  for (const version of ["1.46.3", "2.4.2", "2.9.5"]) throws(() => requireRuntime(version), /too old.*npx -y deno@/);
  for (const version of [Deno.version.deno, "2.10.0", "3.0.0"]) requireRuntime(version);
});

Deno.test("Deno is asked of the configured registry, and a failure names the package", async () => {
  using cache = new TemporaryFolder();
  await using registry = await refusingServer();
  const env = { ...registry.env, NPM_CONFIG_REGISTRY: registry.url, DENO_DIR: cache.path };
  await rejects(fetchDeno(ARCHITECTURES[0], env), /Cannot fetch @deno\/linux-arm64-glibc@2\.9\.6/);
  ok(registry.requests.some((line) => /^GET .*linux-arm64-glibc/.test(line)));
});
