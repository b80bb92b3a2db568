import { deepStrictEqual, match, ok } from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { parseConfig } from "../../mod.ts";
import { proposeFor } from "../../src/discovery/propose.ts";
import { RECIPES } from "../docs/recipes.ts";
import { routerFor } from "../routing/harness.ts";
import { byName } from "../support/sparkplug.ts";

const NOW = 1_780_000_000_000;
const bytesOf = (payload) =>
  Buffer.from(typeof payload === "string" || payload instanceof Uint8Array ? payload : JSON.stringify(payload));
const proposal = (messages) =>
  proposeFor(
    messages.map(({ payload, ...rest }) => ({ time: NaN, retained: false, ...rest, payload: bytesOf(payload) })),
  );
const channelsFor = (messages) => proposal(messages).channels;
/** A reading that stays near a level, and rounds to it. */
const near = (level, at) => level + 0.3 * Math.sin(at * at + level);
const traffic = (payloadAt, topic = "t", length = 24) =>
  Array.from({ length }, (_, at) => ({ topic, payload: payloadAt((level) => near(level, at), at) }));

/** Each channel that the proposal for some traffic opens, with the levels of its samples. */
function watched(messages, later = []) {
  const { send, taken } = routerFor(channelsFor(messages));
  for (const { topic, payload } of [...messages, ...later]) send(topic, payload);
  const levels = (rows) => [...new Set(rows.map((row) => row.map(Math.round).join()))].join(" | ");
  return Object.fromEntries(taken.entries().map(([name, rows]) => [name, levels(rows)]));
}

for (const { title, messages, rows } of RECIPES.filter(({ entry }) => !entry.binary)) {
  Deno.test(`for ${title}, the proposed config gives the recipe's samples`, () => {
    const { send, taken } = routerFor(channelsFor(messages));
    for (const { topic, payload } of messages) send(topic, payload);
    deepStrictEqual([...taken.values()][0], rows);
  });
}

for (
  const [shape, payloadAt, expected] of [
    ["a row after a clock", (n, at) => `${5000 + 10 * at},${n(1)},${n(2)},${n(3)}`, { t: "1,2,3" }],
    ["a row after a date", (n) => `1772612120,${n(1)},${n(2)}`, { t: "1,2" }],
    ["a counter of any name", (n, at) => ({ msg: at, v: n(4) }), { t: "4" }],
    ["a total of any name", (n, at) => ({ e: 70 + 0.4 * at, p: n(400), c: 16 }), { t: "400" }],
    ["vectors", (n) => ({ acc: [n(1), n(2), n(3)], gyro: [n(7), n(8), n(9)], quat: [n(0), 0, 0, 1] }), { t: "1,2,3" }],
    ["an MPU's names", (n) => ({ AcX: n(1), AcY: n(2), AcZ: n(3), GyX: n(9), Tmp: n(30) }), { t: "1,2,3" }],
    ["unlike quantities", (n) => ({ v_rms: n(2), temperature: n(50) }), { "t/v_rms": "2", "t/temperature": "50" }],
    ["a spectrum beside a reading", (n) => ({ rms: n(2), fft: [n(5), n(6), n(7), n(8), n(9), n(1)] }), { t: "2" }],
    ["one sensor's parts", (n) => ({ x: { rms: n(1) }, y: { rms: n(2) }, z: { rms: n(3) } }), { t: "1,2,3" }],
    ["fields that come by turns", (n, at) => at % 2 ? { temp1: n(20) } : { temp2: n(30) }, {
      "t/temperature": "30",
      "t/temperature_2": "20",
    }],
    ["a message's own id", (n, at) => ({ id: `m${at}`, v: n(4) }), { t: "4" }],
    ["a state", (n, at) => ({ program: at < 12 ? "wash" : "spin", power: n(4) }), { t: "4" }],
    ["devices by id", (n, at) => ({ id: `m${at % 2}`, rms: n(1 + at % 2) }), { "t/m0": "1", "t/m1": "2" }],
    ["devices by number", (n, at) => ({ node: at % 2, rms: n(1 + at % 2) }), { "t/0": "1", "t/1": "2" }],
    ["devices by any word", (n, at) => ({ pump: "ab"[at % 2], rms: n(1 + at % 2), e: 900 * (at % 2) + at }), {
      "t/a": "1",
      "t/b": "2",
    }],
    ["devices in a list", (n) => ({ units: [{ mac: "a", rms: n(1) }, { mac: "b", rms: n(2) }] }), {
      "t/a": "1",
      "t/b": "2",
    }],
    ["named devices", (n) => [{ name: "a", x: n(1), y: n(2) }, { name: "b", x: n(3), y: n(4) }], {
      "t/a": "1,2",
      "t/b": "3,4",
    }],
    ["devices as keys", (n) => ({ ts: NOW, data: { fan: { rms: n(1) }, pump: { rms: n(2) } } }), {
      "t/fan": "1",
      "t/pump": "2",
    }],
    ["a key for each message", (n, at) => ({ [`P ${at % 2}`]: { rows: [{ x: n(at % 2), y: n(5) }] } }), {
      "t/P 0": "0,5",
      "t/P 1": "1,5",
    }],
    [
      "a tag list",
      (n, at) => ({
        values: [
          { id: "Fan.Vibration", v: at === 9 ? 0 : n(2), q: at !== 9, t: NOW + at },
          { id: "Fan.Speed", v: n(1480), q: true, t: NOW + at },
          { id: "Fan.RunHours", v: 5100, q: true, t: NOW + at },
          { id: "Fan.N7", v: 40 + at, q: true, t: NOW + at },
          { id: "Fan.Running", v: true, q: true, t: NOW + at },
        ],
      }),
      { "t/Fan.Vibration": "2", "t/Fan.Speed": "1480" },
    ],
    ["a tag a message", (n, at) => ({ tag: ["flow", "level"][at % 2], value: n(3 + at % 2), unit: "%" }), {
      "t/flow": "3",
      "t/level": "4",
    }],
    ["tags as keys", (n, at) => ({ Speed: { value: n(9) }, Vibration: { value: n(2) }, Energy: { value: at } }), {
      "t/Speed": "9",
      "t/Vibration": "2",
    }],
    [
      "an OPC UA publisher",
      (n) => ["a", "b"].map((tag, at) => ({ NodeId: `ns=2;s=${tag}`, Value: { Value: n(at), StatusCode: 0 } })),
      { "t/ns=2;s=a": "0", "t/ns=2;s=b": "1" },
    ],
    [
      "tags of several devices",
      (n, at) => ({
        device: "ab"[at % 2],
        readings: [{ name: "rms", value: n(at % 2) }, { name: "temp", value: n(40) }],
      }),
      { "t/a/rms": "0", "t/a/temp": "40", "t/b/rms": "1", "t/b/temp": "40" },
    ],
    [
      "named rows",
      (n, at) => ({
        columns: ["n", "az", "gz", "ax"],
        interval_ms: 10,
        data: [[2 * at, n(1), n(7), n(2)], [2 * at + 1, n(1), n(7), n(2)]],
      }),
      { t: "1,2" },
    ],
    ["a meter with a coarse last digit", (n, at) => ({ volume: 700 + (at >> 3), flow: n(3) }), { t: "3" }],
    ["a flow that is called a rate", (n, at) => ({ rate: n(40), total: at }), { t: "40" }],
    ["a speed beside its reference", (n) => ({ speed: n(900), speed_ref: 1000, current_state: 2 }), { t: "900" }],
    ["axes between capitals", (n) => ({ AccelXAxis: n(1), AccelYAxis: n(2), AccelZAxis: n(3), Temp: n(9) }), {
      t: "1,2,3",
    }],
    ["unknown names of unlike sizes", (n) => ({ oee: n(80), takt: n(12) }), { "t/oee": "80", "t/takt": "12" }],
    ["a Zigbee bridge's one device", (n) => ({ ZbReceived: { "0x1A": { Power: n(5), Endpoint: 1 } } }), {
      "t/0x1A": "5",
    }],
    ["a gateway's error codes", (n) => ({ values: { rms: n(2) }, errors: { temp: 2014 } }), { t: "2" }],
    ["a block of registers", (n, at) => ({ data: [n(200), n(500), at, 0, 0, 1] }), { t: "200,500" }],
    ["a short batch", (_, at) => ({ data: [0, 1, 2, 3, 4].map((nth) => (at + nth) % 2) }), { t: "0 | 1" }],
    ["a name that ends as an id does", (n, at) => ({ humid: 40 + at % 2, rms: n(2) }), { t: "2" }],
    ["gateways by turns", (n, at) => ({ mac: "a", gatewayId: `g${at % 2}`, rms: n(2) }), { "t/a": "2" }],
    ["an address beside a default id", (n) => ({ nodeId: 0, addr: "0a:13", rms: n(2) }), { "t/0a:13": "2" }],
    ["Telegraf's tags", (n, at) => ({ name: "plc", tags: { pump: "ab"[at % 2] }, fields: { rms: n(at % 2) } }), {
      "t/a": "0",
      "t/b": "1",
    }],
    [
      "OPC UA's writers",
      (n) => ({ Messages: [1, 2].map((id) => ({ DataSetWriterId: id, Payload: { rms: n(id) } })) }),
      {
        "t/1": "1",
        "t/2": "2",
      },
    ],
    [
      "a node's id beside its name",
      (n) => ["rms", "flow"].map((name, at) => ({ NodeId: `i=${at}`, DisplayName: name, Value: n(at) })),
      {
        "t/rms": "0",
        "t/flow": "1",
      },
    ],
    ["Node-RED's messages", (n, at) => at % 2 ? { topic: "rms", payload: n(2) } : { topic: "energy", payload: 7 }, {
      "t/rms": "2",
    }],
    ["devices with two labels", (n, at) => ({ line: "ab"[at % 2], machine: "mn"[at >> 1 & 1], rms: n(at % 4) }), {
      "t/m/a/rms": "0",
      "t/m/b/rms": "1",
      "t/n/a/rms": "2",
      "t/n/b/rms": "3",
    }],
    ["SenML's short names", (n) => [{ n: "rms", v: n(2) }, { n: "t", v: n(21) }], { "t/rms": "2", "t/t": "21" }],
    ["SenML's units", (n) => [{ bn: "p", u: "lon", v: 8 }, { u: "Cel", v: n(21) }, { u: "%EL", t: 5, v: 90 }], {
      t: "21",
    }],
    ["SenML's base names", (n) => [{ bn: "fan:x", v: n(1) }, { bn: "fan:y", v: n(2) }], { t: "1,2" }],
    ["SenML's devices", (n) => [{ bn: "a/", n: "rms", v: n(1) }, { bn: "b/", n: "rms", v: n(2) }], {
      "t/a%2F": "1",
      "t/b%2F": "2",
    }],
    ["Influx tags", (n) => `vib,sensor=a value=${n(1)}\nvib,sensor=b value=${n(2)}\ncpu usage=${n(9)}`, {
      "t/a": "1",
      "t/b": "2",
    }],
    ["Influx tags that are numbers", (n, at) => `vib,sensor=${at % 2},line=3 v=${n(at % 2)}`, {
      "t/0": "0",
      "t/1": "1",
    }],
    ["Influx measurements", (n) => `vibration value=${n(1)}\nspeed value=${n(2)}\nenergy value=7`, {
      "t/vibration": "1",
      "t/speed": "2",
    }],
  ]
) {
  Deno.test(`the proposal for ${shape} watches each measurement apart`, () =>
    deepStrictEqual(watched(traffic(payloadAt)), expected));
}

Deno.test("a device that comes later gets a channel too", () => {
  const gateway = (name) =>
    traffic((n, at) => ({ [name]: [{ ts: NOW + at, values: { rms: n(1) } }] }), "v1/gateway/telemetry");
  deepStrictEqual(
    Object.keys(watched(gateway("A"), gateway("B"))),
    ["A", "B"].map((name) => `v1/gateway/telemetry/${name}`),
  );
});

Deno.test("a device with a topic for each number is judged as a whole, and it is said what is left out", () => {
  const messages = Object.entries({ power: 400, voltage: 230, energy: 7, uptime: 90 })
    .flatMap(([name, level]) =>
      ["a", "b"].map((plug) => ({ topic: `${plug}/sensor/${name}/state`, payload: `${level}` }))
    );
  const { channels, notes } = proposal([...messages, { topic: "m", payload: { rms: 1, rssi: -60 } }]);
  deepStrictEqual(channels.map(({ topic }) => topic), ["+/sensor/power/state", "m"]);
  match(notes.join("\n"), /"b\/sensor\/energy\/state" \(a total\).*\nLeft out of "m": "rssi" \(about the radio link\)/);
});

Deno.test("a nameless value in an object is judged by its topic", () => {
  const levels = { "Ac/Power": 400, "Ac/Energy/Forward": 7, rssi: -60, "acc/x": 1, "acc/y": 2, "acc/z": 3 };
  const messages = Object.entries(levels).flatMap(([name, value]) => traffic(() => ({ value }), `m/${name}`, 1));
  deepStrictEqual(Object.values(watched(messages)).sort(), ["1,2,3", "400"]);
  const rising = ["bearing/temperature", "bearing/n7"].flatMap((topic) =>
    traffic((_, at) => ({ value: 40 + at / 100 }), topic)
  );
  deepStrictEqual(watched(rising), { "bearing/temperature": "40" });
});

Deno.test("a number with a unit in its text is said to be left out", () => {
  const { notes } = proposal(traffic((n) => ({ vibration: "2.1 mm/s", temp: n(40) })));
  match(notes[0], /"vibration" \(a unit follows/);
});

Deno.test("Zigbee2MQTT's repeat of a dead sensor's state is no sample", () => {
  const state = (at) => ({ topic: "z2m/fan", payload: { power: 40, linkquality: 90, last_seen: NOW + at } });
  const { send, samples } = routerFor(channelsFor([state(0)]));
  for (const { topic, payload } of [0, 1, 1].map(state)) send(topic, payload);
  deepStrictEqual(samples(), { "z2m/fan": [[40], [40]] });
  match((proposal([{ topic: "zigbee2mqtt/a", payload: { power: 1 } }])).notes[0], /set advanced.last_seen/);
});

Deno.test("a rate and a unit are given where they can be told, and nowhere else", () => {
  const found = (payloadAt, timeAt) => {
    const [{ rateHz, unit }] = channelsFor(
      traffic(payloadAt, "t", 300).map((one, at) => ({ ...one, time: timeAt(at) })),
    );
    return [rateHz, unit];
  };
  const gravity = (n) => ({ x: n(0), y: n(0), z: n(9.8) });
  const timed = (n, at) => [0, 1].map((nth) => ({ t: NOW + 10 * at + 5 * nth, x: n(0), y: n(0) }));
  deepStrictEqual(found(gravity, (at) => 10 * at + 3 * Math.sin(at)), [100, "m/s2"]);
  deepStrictEqual(found(gravity, (at) => at / 10), [undefined, "m/s2"]);
  deepStrictEqual(found(gravity, (at) => at + 2000 * Math.floor(at / 100)), [undefined, "m/s2"]);
  deepStrictEqual(found(timed, () => 0), [200, undefined]);
  deepStrictEqual(found((n) => ({ fs: 1600, x: [n(0), n(1)], y: [n(0), n(1)] }), () => 0), [1600, undefined]);
  const wave = (n) => Array.from({ length: 20 }, () => n(0));
  deepStrictEqual(found((n) => ({ motor: { hz: 50 }, x: wave(n) }), () => 0), [undefined, undefined]);
  deepStrictEqual(found((n) => ({ hz: 50, x: wave(n) }), (at) => 100 * at), [200, undefined]);
  deepStrictEqual(found((n) => ({ hz: 400, x: wave(n) }), (at) => 100 * at), [400, undefined]);
  deepStrictEqual(found((n) => ({ rms: n(2) }), (at) => 1000 * at), [undefined, undefined]);
});

Deno.test("like topics fold into a wildcard, unless it would take in another kind", () => {
  const [axes, other] = ['{"x":1,"y":2,"z":3,"rssi":-60}', '{"power":5}'];
  const topicsOf = (payloads) =>
    (channelsFor(Object.entries(payloads).map(([topic, payload]) => ({ topic, payload }))))
      .map(({ topic, topics }) => topic ?? topics.y);
  deepStrictEqual(
    topicsOf({ "s/a/1/acc": axes, "s/a/2/acc": axes, "s/b/1/acc": axes, "s/b/2/acc": axes, "s/a/1/log": "boot" }),
    ["s/+/+/acc"],
  );
  deepStrictEqual(topicsOf({ "z/a": axes, "z/b": axes, "z/plug": other }), ["z/a", "z/b", "z/plug"]);
  deepStrictEqual(topicsOf({ a: "1", b: "2" }), ["a", "b"]);
  const apart = ["fan", "pump"].flatMap((name) => [..."xyz"].map((axis) => [`${name}/acc_${axis}`, "1"]));
  deepStrictEqual(topicsOf(Object.fromEntries(apart)), ["+/acc_y"]);
});

Deno.test("whatever is published, a proposal is a config that run accepts", () => {
  const key = fc.oneof(
    fc.string(),
    fc.constantFrom("id", "name", "v", "value", "x", "temp", "n", "bn", "*", "", "t", "q"),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.nat(),
      key,
      fc.array(tie("value"), { maxLength: 4 }),
      fc.dictionary(key, tie("value"), { maxKeys: 5 }),
    ),
  }));
  const payload = fc.oneof(fc.json({ maxDepth: 3 }), fc.string(), fc.uint8Array(), value, value);
  const topic = fc.array(fc.constantFrom("a", "b", "", "x", "{1}", "$s", "wash room"), { minLength: 1, maxLength: 3 })
    .map((levels) => levels.join("/"));
  let proposals = 0;
  fc.assert(
    fc.property(fc.array(fc.record({ topic, payload })), (messages) => {
      const channels = channelsFor(messages);
      if (channels.length > 0) {
        proposals += parseConfig({ mqtt: { url: "mqtt://localhost" }, channels }).channels.length;
      }
    }),
    { seed: 1, numRuns: Number(Deno.env.get("FUZZ_RUNS") ?? 500) },
  );
  ok(proposals > 100);
});

Deno.test("Sparkplug nodes are proposed beside other sensors", () => {
  const birth = byName({ Vibration: 2 });
  const { channels, findings } = proposal([{ topic: "spBv1.0/g/DBIRTH/n/d", payload: birth }, {
    topic: "a",
    payload: "1",
  }]);
  deepStrictEqual(channels, [{ topic: "a" }, {
    topic: "spBv1.0/g/DDATA/n/d",
    format: "sparkplug",
    fields: ["Vibration"],
  }]);
  deepStrictEqual(findings.map(({ format }) => format), ["number", "Sparkplug B"]);
});
