import { deepStrictEqual, doesNotMatch, match, ok, strictEqual, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { ConfigError, loadConfig, parseConfig } from "../../mod.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { inProject } from "../../scripts/runtime.ts";

const BASE = { mqtt: { url: "mqtt://localhost" }, channels: [{ topic: "a" }] };

function problemsOf(input) {
  try {
    parseConfig(typeof input === "string" ? input : { ...BASE, ...input });
  } catch (error) {
    ok(error instanceof ConfigError, error.stack);
    return error.problems.map(({ path, message }) => `${path}: ${message}`);
  }
  return [];
}

Deno.test("the example config loads, with its defaults", () => {
  const { mqtt, limits, http, stateDir } = loadConfig(inProject("config.example.json"));
  deepStrictEqual([mqtt.prefix, mqtt.protocol, limits.channels, http, stateDir], [
    "judder",
    "auto",
    1000,
    undefined,
    undefined,
  ]);
});

Deno.test("all problems come at once, each with its key and value", () => {
  deepStrictEqual(
    problemsOf({
      mqtt: { url: "http://host", keepalive: 5, usernmae: "u" },
      channels: [{ topic: "a/#/b", fields: ["x", 3] }, { name: "{2}", topic: "+" }, {}],
      detector: { alpha: 2, views: ["loud"], threshold: { rule: "fixed" }, minChange: { level: "big" } },
      http: { port: "80" },
    }),
    [
      'mqtt.keepalive: is not a known key; the nearest is "keepaliveSeconds"',
      'mqtt.usernmae: is not a known key; the nearest is "username"',
      'mqtt.url: must be a URL such as mqtt://host:1883, with mqtt, mqtts, ws or wss, got "http://host"',
      'channels[0].topic: may have # only as its last level, got "a/#/b"',
      "channels[0].fields[1]: must be text, got 3",
      "detector.alpha: must be between 0 and 1, got 2",
      "detector.threshold.value: is missing; it must be a number",
      'detector.views[0]: must be one of "level", "vibration", "step", "spectrum", got "loud"',
      'detector.minChange.level: must be a number, got "big"',
      'http.port: must be a number, got "80"',
      "channels[1].name: has {2}, but the topic has 1 wildcard",
      "channels[2].topic: is missing; it must be an MQTT filter",
    ],
  );
});

Deno.test("keys that make no sense together are refused", () => {
  for (
    const [channel, pattern] of [
      [{ topic: "judder/x" }, /topic: lies under mqtt.prefix/],
      [{ topic: "a", name: "{device}" }, /no "device" key/],
      [{ topic: "a", name: "a+b" }, /must not hold \+/],
      [{ topic: "a", fields: ["x", "x"] }, /twice/],
      [{ topic: "a", fields: ["a[x"] }, /is not a path/],
      [{ topics: { x: "+/x", y: "a/y" } }, /same wildcards/],
      [{ topic: "a", format: "binary" }, /binary: is missing/],
      [{ topic: "a", fields: ["x", "y"], binary: { type: "int16", stride: 3 } }, /at least the fields' 4 bytes, got 3/],
      [{ topic: "a", time: "t", binary: { type: "int16" } }, /time: needs JSON/],
      [{ topic: "a", bounds: [{}] }, /bounds\[0\]: needs "above" or "below"/],
      [{ topic: "a", bounds: [{ field: "x", above: 1 }] }, /field: must be one of the channel's: "value"/],
      [{ topic: "a", bounds: [{ above: 1, below: 2 }] }, /below: must be less than "above"/],
      [{ topic: "a", bounds: [{ measure: "velocity", above: 1 }] }, /needs the channel's "unit"/],
      [{ topic: "a", unit: "g", rateHz: 1, bounds: [{ measure: "velocity", above: 1 }] }, /"rateHz" of at least 40/],
      [{ topic: "a", modes: false, bounds: [{ mode: "idle", absentForSeconds: 1 }] }, /while "modes" is false/],
      [{ topic: "a", detector: { referenceFile: "no-such.csv" } }, /referenceFile: cannot read/],
    ]
  ) match(problemsOf({ channels: [channel] }).join(), pattern);
  match(problemsOf({ mqtt: { url: "mqtt://host", tls: { serverName: "a" } } }).join(), /use mqtts:\/\//);
});

Deno.test("a syntax error gives its line and column, and a duplicate key is an error", () => {
  deepStrictEqual(problemsOf('{\r\n  "mqtt": {}\r\n  "channels": []\r\n}'), ["line 3, column 3: expected a comma"]);
  deepStrictEqual(problemsOf(""), ["line 1, column 1: expected a value"]);
  match(
    problemsOf('{"channels": [{"topic": "a",\n"topic": "b"}]}')[0],
    /^channels\[0\].topic: is a duplicate key, at line 2, column 1/,
  );
  deepStrictEqual(problemsOf("[".repeat(100_000)), ["the top level: is nested too deeply"]);
  match(problemsOf('{"__proto__": {"mqtt": 1}}')[0], /^__proto__: is not a known key/);
});

Deno.test("a file may have a mark, UTF-16, a code page, comments and trailing commas, and paths start at its folder", () => {
  using folder = new TemporaryFolder();
  const text =
    '{ // broker\n"mqtt": {"url": "mqtt://localhost",}, /* Lüfter */ "channels": [{"topic": "Lüfter"},], "stateDir": "state"}';
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  for (
    const bytes of [
      Buffer.from(`\ufeff${text}`),
      utf16,
      Buffer.from(utf16).swap16(),
      utf16.subarray(2),
      Buffer.from(text, "latin1"),
    ]
  ) {
    const { channels, stateDir } = loadConfig(folder.write("config.json", bytes));
    deepStrictEqual([channels[0].topic, stateDir], ["Lüfter", folder.file("state")]);
  }
  throws(() => loadConfig(folder.file("absent.json")), /Cannot read .*absent.json: no such file or directory$/);
});

Deno.test("a channel's detector overrides the top level's key by key", () => {
  const { channels } = parseConfig({
    ...BASE,
    detector: { alpha: 0.1, seed: 4 },
    channels: [{ topic: "a", detector: { seed: 5 } }],
  });
  deepStrictEqual(channels[0].detector, { alpha: 0.1, seed: 5 });
});

Deno.test("a password comes from the URL, the environment or a file", () => {
  using folder = new TemporaryFolder();
  const resolved = (mqtt) => parseConfig({ ...BASE, mqtt }).mqtt;
  for (const typed of ["p%40s/s#1", "p@s/s#1"]) {
    const { url, username, password } = resolved({ url: `mqtt://me:${typed}@host` });
    deepStrictEqual([url, username, password], ["mqtt://host:1883", "me", "p@s/s#1"]);
  }
  strictEqual(resolved({ url: "mqtt://me@host", passwordEnv: "PATH" }).password, Deno.env.get("PATH"));
  strictEqual(resolved({ url: "mqtt://me@host", passwordFile: folder.write("secret", "a b\r\n") }).password, "a b");
  match(
    problemsOf({ mqtt: { url: "mqtt://me@host", passwordEnv: "JUDDER_UNSET" } })[0],
    /JUDDER_UNSET, which is not set/,
  );
});

Deno.test("no error shows a password, however it was mistyped", () => {
  for (
    const input of [
      { mqtt: { url: "http://me:hunter2@host" } },
      { mqtt: { url: "me:hunter2@host" } },
      { mqtt: { url: "mqtt://me:hunter2@" } },
      { mqtt: { url: "mqtt://me:hunter2" } },
      { mqtt: "mqtt://me:hunter2@host" },
      { mqtt: [{ password: "hunter2" }] },
      { mqtt: { url: ["mqtt://me:hunter2@host"] } },
      { mqtt: { url: "mqtt://host", pasword: "hunter2" } },
      { mqtt: { url: "mqtt://me@host", passwordEnv: "hunter2" } },
      { mqtt: { url: "mqtt://host", password: 2222 }, http: { password: 2222 } },
      '{"mqtt": {"password": "hunter2" "url": 1}}',
    ]
  ) {
    const problems = problemsOf(input);
    ok(problems.length > 0);
    doesNotMatch(problems.join(), /hunter2|2222/);
  }
});

Deno.test("the page needs a password or an opt-out beyond loopback", () => {
  match(problemsOf({ http: { host: "0.0.0.0" } })[0], /^http.host: is not loopback/);
  for (
    const http of [{ host: "::1" }, { host: "0.0.0.0", password: "a" }, { host: "0.0.0.0", allowNoPassword: true }]
  ) deepStrictEqual(problemsOf({ http }), []);
});

Deno.test("any value at any key gives a config or a ConfigError", () => {
  const full = {
    ...BASE,
    detector: { threshold: { rule: "fixed", value: 1 }, minChange: {} },
    http: {},
    channels: [{ topic: "a", fields: { x: "x" }, where: { a: 1 }, binary: { type: "int8" } }],
  };
  const places = (
    value,
    path,
  ) => [
    path,
    ...typeof value === "object" ? Object.keys(value).flatMap((key) => places(value[key], [...path, key])) : [],
  ];
  const withValue = (value, [key, ...rest], put) =>
    key === undefined ? put : Object.assign(structuredClone(value), { [key]: withValue(value[key], rest, put) });
  fc.assert(
    fc.property(fc.constantFrom(...places(full, [])), fc.jsonValue({ maxDepth: 2 }), (path, value) => {
      ok(
        problemsOf(JSON.stringify(withValue(full, path, value))).every((problem) => !/undefined|Invalid/.test(problem)),
      );
    }),
    { seed: 1, numRuns: 1500 },
  );
});
