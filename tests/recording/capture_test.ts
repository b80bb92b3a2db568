import { deepStrictEqual } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { captureReader, isCapture } from "../../src/recording/capture.ts";
import { LineSource } from "../../src/recording/line_source.ts";

function withSource(text, use) {
  using folder = new TemporaryFolder();
  using source = new LineSource(folder.write("capture.txt", text));
  return use(source);
}

function read(text, filters = ["#"], hexFilters = []) {
  const entries = [];
  const keep = (entry) =>
    void entries.push({ ...entry, text: entry.payload && new TextDecoder().decode(entry.payload) });
  const notes = withSource(text, (source) => captureReader(source, { filters, hexFilters })(source, keep));
  return { entries, notes };
}

Deno.test("a capture's topics may hold spaces, and its payloads several lines", () => {
  const messages = [
    ["z/wash room", '{"x": 1}'],
    ["z/pump", '{\n  "x": 2\n}'],
    ["z/big fan", "-0.27"],
    ["z/rows", "1,2,3\n-4,5,6"],
    ["z/spaced", "1 2 3\n4 5 6"],
    ["z/influx", "accel,s=1 x=1 5\naccel,s=2 x=2 6"],
    ["z/untagged", "accel x=1\naccel x=2"],
    ["z/state", "unavailable"],
  ];
  const text = messages.map((message) => `${message.join(" ")}\nother/topic {"x": 9}\nstatus online\n`).join("");
  const all = read(text, ["z/+"]).entries;
  const found = all.filter(({ topic }) => topic.startsWith("z/")).map(({ topic, text }) => [topic, text]);
  deepStrictEqual([found, all.length], [messages, 24]);
});

Deno.test("a table is not taken for a capture, whatever the filters", () => {
  for (
    const [text, expected] of [
      ["a/b 1\na/b 2\na/b 3\n", true],
      ["x y z\n1 2 3\n4 5 6\n", false],
      ["Fan test\ntime x\n2026-03-04T08:15:20Z 1\n2026-03-04T08:15:21Z 1\n2026-03-04T08:15:22Z 1\n", false],
      ["1e-3 2\n2e-3 2\n3e-3 2\n", false],
      ["t [s],x [g]\n1,2\n", false],
    ]
  ) {
    deepStrictEqual(withSource(text, (source) => [isCapture(source, ["#"]), isCapture(source, [])]), [
      expected,
      expected,
    ], text);
  }
});
