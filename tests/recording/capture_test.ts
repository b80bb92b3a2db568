import { deepStrictEqual, match, ok, strictEqual, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { Client } from "../../scripts/harness/client.ts";
import { Mosquitto } from "../../scripts/harness/mosquitto.ts";
import { Process } from "../../scripts/harness/process.ts";
import { InputError } from "../../src/common/input_error.ts";
import { captureReader, isCapture } from "../../src/recording/capture/capture.ts";
import { within } from "../support/assertions.ts";
import { captureOf, mark, message, readCapture, START, withSource } from "../support/captures.ts";
import { needing } from "../support/needs.ts";

const FUZZING = { seed: 1, numRuns: Number(Deno.env.get("FUZZ_RUNS") ?? 200) };
const plain = ({ topic, payload, time, retained }) => [topic, Buffer.from(payload).toString("hex"), time, retained];
const linesFor = (count, lineAt) => Array.from({ length: count }, (_, at) => `${lineAt(at)}\n`).join("");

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
  const all = readCapture(text, ["z/+"]).entries;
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
      ["time,sensor,value\n" + "2026-03-04T08:15:20Z,plant/fan,1.5\n".repeat(5), false],
      ["2026-03-04T08:15:20Z,plant/fan,1.5\n".repeat(5), false],
      ["08:15:20.123 -> x: 1.5 y: 2\n".repeat(5), false],
      ['08:15:20.123 -> {"x": 1.5}\n'.repeat(5), false],
      ["1773480600 1.5 m/s\n".repeat(5), false],
      ["1773480600 N/A 1.5\n".repeat(5), false],
      ['{"time":1773480600,"x":1.5}\n'.repeat(5), false],
      ["1773480600 m/s2 1.5\n".repeat(5), false],
      ['{"text":"1","time":1773480600000,"topic":"a"}\n', true],
      ["1773480600 a/b 1.5\n".repeat(5), true],
      ["t [s],x [g]\n1,2\n", false],
    ]
  ) {
    deepStrictEqual(withSource(text, (source) => [isCapture(source, ["#"]), isCapture(source, [])]), [
      expected,
      expected,
    ], text);
  }
});

needing("mosquitto", "mosquitto_sub")(
  "mosquitto_sub's formats give the messages, their times and their flags",
  async () => {
    const texts = [["a/old", '{"x":1}'], ["a/old", '{"x":2}'], ["a/wash room", '{"x":[3,"é"]}'], ["a/level", "-1.5"]];
    const formats = [
      ["%I %t %p"],
      ["%U %t %p"],
      ["%U %r %q %t %x"],
      ["%U %q %r %t %p"],
      ["%I %t %q %r %l %p"],
      ["@s.@N,%t,%l,%p"],
      ["@F @T.@N@z : %t : %p"],
      ["[@a, @d @b @Y @T @z] %t %p"],
      ["@Y@m@dT@H@M@S@z|%r|%t|%X"],
      ["%U\\t%t\\t%p"],
      ["%j"],
      ["%J"],
      ["%j", "--pretty"],
      ["%J", "--pretty"],
    ];
    await using broker = await Mosquitto.start("log_type all");
    await using client = await Client.connect(broker.url, []);
    await client.publish(texts[0][0], [texts[0][1]], { retain: true });
    const before = Date.now();
    await using stack = new AsyncDisposableStack();
    const readers = formats.map((format, at) => {
      const words = ["-h", "127.0.0.1", "-p", `${broker.port}`, "-i", `reader${at}`, "-t", "a/#", "-q", "1", "-C", "4"];
      return stack.use(new Process(["mosquitto_sub", ...words, "-F", ...format], { env: { TZ: "XXX-5:30" } }));
    });
    for (const at of formats.keys()) await broker.process.logged(new RegExp(`SUBACK to reader${at}$`));
    for (const [topic, text] of texts.slice(1)) await client.publish(topic, [text]);
    for (const [at, reader] of readers.entries()) {
      await reader.ended;
      const { messages } = readCapture(reader.stdout.items.join("\n"), ["a/+"]);
      const hasFlag = /%[rjJ]/.test(formats[at][0]);
      deepStrictEqual(
        messages.map(({ topic, text, retained }) => [topic, text, retained]),
        texts.map((pair, place) => [...pair, hasFlag && place === 0]),
        formats[at].join(" "),
      );
      for (const { time } of messages) within(time, before - 1000, Date.now() + 1000);
    }
  },
);

Deno.test("a time may be spelt in many ways, and one without a sure date counts from midnight", () => {
  const local = new Date(2026, 2, 14, 9, 30, 5).getTime();
  for (
    const [stamp, time] of [
      ["2026-03-14T09:30:05+0100", START + 5000],
      ["2026-03-14T09:30:05.250999Z+0100", START + 5250],
      ["2026-03-14T08:30:05.25Z", START + 5250],
      ["1773477005.250000000", START + 5250],
      ["1773477005250", START + 5250],
      ["2026-03-14 09:30:05", local],
      ["2026-03-14 09:30:05 CET", local],
      ["14.03.2026 09:30:05", local],
      ["03/14/26 09:30:05 AM", local],
      ["Sat Mar 14 09:30:05 2026", local],
      ["Sat Mar 14 08:30:05 UTC 2026", START + 5000],
      ["09:30:05:", 34_205_000],
      ["Mar 14 09:30:05", 34_205_000],
      ["03/04/26 09:30:05", 34_205_000],
    ]
  ) {
    const { messages: [first], notes } = readCapture(`${stamp} a/fan {"x": 1}\n`);
    deepStrictEqual([first.time, first.topic, /midnight/.test(notes)], [time, "a/fan", time < 1e8], stamp);
  }
  const { messages } = readCapture("23:59:59 a/fan 1\n00:00:01 a/fan 2\n00:00:03 a/fan 3\n");
  deepStrictEqual(messages.map(({ time }) => time / 1000), [86_399, 86_401, 86_403]);
  const { entries, notes } = readCapture("2026-03-14T09:30:05Z a/fan 1\n2026-13-14T09:30:05Z a/fan 2\n".repeat(2));
  deepStrictEqual([entries.length, notes], [2, ["Passed over 2 messages with no such time, from line 2 on."]]);
});

Deno.test("messages that share a whole second are spread over it, at their true pace from first to last", () => {
  const times = Array.from({ length: 420 }, (_, at) => START + 970 + 10 * at);
  const stamped = linesFor(420, (at) => `${Math.floor(times[at] / 1000)} a/fan {"x": 1}`);
  const json = linesFor(420, (at) => JSON.stringify({ tst: Math.floor(times[at] / 1000), topic: "a", payload: "1" }));
  for (const text of [stamped, json]) deepStrictEqual(readCapture(text).messages.map(({ time }) => time), times);
});

Deno.test("numbers are fields only where they behave so, and digits are hex only where that is plain", () => {
  const second = (lineAt, ...filters) => {
    const { topic, text, retained } =
      readCapture(linesFor(60, (at) => `1773477005.5 ${lineAt(at)}`), ...filters).messages[1];
    return retained ? [topic, text, "retained"] : [topic, text];
  };
  deepStrictEqual(second((at) => `z/pump ${1 + at % 2} {"x":1}`), ["z/pump 2", '{"x":1}']);
  deepStrictEqual(second(() => `z/pump 1 {"x":1}`, ["z/pump 1"]), ["z/pump 1", '{"x":1}']);
  deepStrictEqual(second((at) => `z/pump ${at} ${at % 3} 7`), ["z/pump", "1 1 7"]);
  deepStrictEqual(second((at) => `z/pump 1 0 ${at}.5`), ["z/pump", "1.5"]);
  deepStrictEqual(second((at) => `1 z/pump ${at}`), ["z/pump", "1"]);
  deepStrictEqual(second((at) => `${at < 2 ? 1 : 0} z/pump${at % 2} 5`), ["z/pump1", "5", "retained"]);
  deepStrictEqual(second((at) => `z/pump ${30 + at % 10}`), ["z/pump", "31"]);
  deepStrictEqual(second((at) => `z/pump ${3000 + at}`), ["z/pump", "3001"]);
  deepStrictEqual(second((at) => `z/pump ${Buffer.from(`${at}`).toString("hex")}`), ["z/pump", "1"]);
  deepStrictEqual(second(() => "z/pump 312e35"), ["z/pump", "1.5"]);
  deepStrictEqual(second(() => "z/pump 01ff", ["#"], ["z/+"]), ["z/pump", "01ff"]);
  deepStrictEqual(second(() => "z/pump 303166663031666630316666", ["#"], ["z/+"]), ["z/pump", "01ff01ff01ff"]);
  const rows = "1773477005,1\n1773477006,2\n1773477007 3 4";
  deepStrictEqual(second(() => `z/pump ${rows}\nTimed out`), ["z/pump", rows]);
});

Deno.test("mosquitto_sub's JSON keeps a string's quotes, and passes over what it has mangled or cut", () => {
  const line = (payloadlen, payload) => JSON.stringify({ tst: 1773477005, topic: "a", payloadlen, payload });
  const lines = [line(4, "12"), line(2, "12"), line(0, null), line(6, "\x01"), "Timed out", line(1, 1).slice(0, -3)];
  const { messages, notes } = readCapture(lines.join("\n"));
  deepStrictEqual(messages.map(({ text }) => text), ['"12"', "12", ""]);
  const list = JSON.stringify([JSON.parse(line(7, { x: [1] })), JSON.parse(line(1, "2"))], null, 2);
  deepStrictEqual(readCapture(list).messages.map(({ text }) => text), ['{"x":[1]}', "2"]);
  match(notes.join(" "), /1 damaged message, from line 6 on.* 1 binary payload/);
});

Deno.test("judder's own format keeps any topic and any bytes", () => {
  const payload = fc.oneof(fc.uint8Array(), fc.string({ unit: "binary" }).map((text) => Buffer.from(`\ufeff${text}`)));
  const any = fc.tuple(fc.nat(1e6), fc.string({ unit: "binary", minLength: 1 }), payload, fc.boolean());
  const keeps = (messages) =>
    deepStrictEqual(readCapture(captureOf(messages)).messages.map(plain), messages.map(plain));
  fc.assert(fc.property(fc.array(any), (all) => keeps(all.map((parts) => message(...parts)))), FUZZING);
  keeps([message(1, "long", new Uint8Array(5 * 2 ** 20).map((_, at) => at % 251)), message(2, "short", 1)]);
});

Deno.test("a capture that is cut anywhere gives its whole messages, and one of a later version is refused", () => {
  const messages = [message(1, "a", { é: 1 }), message(2, "b", Uint8Array.of(0, 255)), message(3, "a", 125)];
  const bytes = Buffer.from(captureOf([...messages, mark(4, "end")]));
  for (let length = bytes.indexOf("\n"); length < bytes.length - 1; length++) {
    const whole = bytes.toString("latin1", 0, length + 1).match(/"topic".*\n/g)?.length ?? 0;
    const { messages: read, notes } = readCapture(
      Buffer.concat([bytes.subarray(0, length), Buffer.from("\n"), Buffer.alloc(40)]),
    );
    deepStrictEqual(read.map(plain), messages.slice(0, whole).map(plain));
    match(notes.at(-1), /was cut short/);
  }
  deepStrictEqual(readCapture(bytes).notes, []);
  throws(() => readCapture('{"judderCapture":2}\n'), /is a capture of version 2, and this judder reads version 1/);
});

Deno.test("no damage makes a capture's reader fail, or give a message that is no message", () => {
  const samples = [
    captureOf([message(1, "a/b", { x: 1 }), message(2, "a/c", Uint8Array.of(0)), mark(3, "jump", { from: START })]),
    linesFor(5, (at) => `2026-03-14T09:30:0${at}+0100 1 0 a/b {"x": ${at}}`),
    linesFor(5, (at) => `177347700${at}.5,a/b,3,312e3${at}`),
    linesFor(5, (at) => `Sat Mar 14 09:30:0${at} 2026 : a/b : [${at}]`),
    linesFor(5, (at) => JSON.stringify({ tst: START, topic: "a/b", payload: [at] }, null, at % 2 ? "\t" : "")),
    linesFor(5, (at) => `a/b {"x": ${at}}`),
  ];
  const insert = fc.oneof(
    fc.string({ unit: "binary", maxLength: 4 }),
    fc.constantFrom(...'\n {}",:9-', "null", "1e999"),
  );
  const edits = fc.array(fc.tuple(fc.nat(500), fc.nat(12), insert), { maxLength: 4 });
  let read = 0;
  fc.assert(
    fc.property(fc.constantFrom(...samples), edits, (sample, edits) => {
      const text = edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample);
      try {
        withSource(text, (source) =>
          captureReader(source, { filters: ["#"] })?.(source, (entry) => {
            read++;
            ok(Number.isNaN(entry.time) || new Date(entry.time).toJSON());
            if (!entry.mark) strictEqual(typeof entry.topic === "string" && entry.payload instanceof Uint8Array, true);
          }));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    FUZZING,
  );
  ok(read > FUZZING.numRuns);
});
