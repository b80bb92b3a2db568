import { deepStrictEqual, match, strictEqual, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { loadConfig } from "../../mod.ts";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { judder } from "../support/cli.ts";

const PUMP = { cp1251: "ede0f1eef1", gbk: "cbaeb1c3", gbkEndingInBackslash: "b1c3955c", shiftJis: "837c83938376" };

function configWith(topic, comment = "") {
  const parts = [
    '{"mqtt": {"url": "mqtt://localhost"}, // ',
    comment,
    '\r\n"channels": [{"topic": "plant/',
    topic,
    '"}]}',
  ];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

Deno.test("a config whose names a code page would garble is refused, with the encoding as the cause", () => {
  using folder = new TemporaryFolder();
  for (const hex of Object.values(PUMP).slice(0, 3)) {
    const path = folder.write("config.json", configWith(Buffer.from(hex, "hex")));
    throws(
      () => loadConfig(path),
      /encoding is not UTF-8, but one such as Windows-1251 \(cp1251\) or GBK. Save it as UTF-8/,
    );
  }
});

Deno.test("a code page in comments alone changes nothing", async () => {
  using folder = new TemporaryFolder();
  for (const hex of Object.values(PUMP)) {
    const path = folder.write("config.json", configWith("насос", Buffer.from(hex, "hex")));
    strictEqual(loadConfig(path).channels[0].topic, "plant/насос");
  }
  const { code, stderr } = await judder(["check", "--config", folder.file("config.json")]);
  deepStrictEqual([code, stderr], [0, ""]);
});

Deno.test("a config in Windows-1252 loads, with a warning that shows how it was read", async () => {
  using folder = new TemporaryFolder();
  const topic = "Größe/äöüß/créée/°C µm²/pressão";
  const path = folder.write("config.json", configWith(Buffer.from(topic, "latin1")));
  const { code, stdout, stderr } = await judder(["check", "--config", path]);
  deepStrictEqual([code, stdout.includes(`plant/${topic}`)], [0, true]);
  match(stderr, /not UTF-8, so it is read as Windows-1252, in which channels\[0\].topic is "plant\/Größe/);
});
