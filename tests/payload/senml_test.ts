import { deepStrictEqual, match } from "node:assert/strict";
import { decode } from "./formats.ts";

const read = (settings, pack) => decode({ format: "senml", ...settings }, JSON.stringify(pack));

Deno.test("SenML's base name, time and value carry on, and relative times count from arrival", () => {
  const pack = [{ bn: "p1:", bt: -10, bv: 100, n: "ax", v: 1 }, { n: "note", vs: "hi" }, { n: "ax", t: 5, v: 2 }, {
    bn: "p2:",
    bt: 1772612120.5,
    n: "ax",
    v: 3,
  }];
  const { rows, batch } = decode({ format: "senml", fields: ["ax"], device: "bn", time: "t" }, JSON.stringify(pack));
  deepStrictEqual([rows.flat(), batch.devices, batch.times], [[101, 102, 103], ["p1:", "p1:", "p2:"], [
    1e12 - 10_000,
    1e12 - 5000,
    1_772_612_120_500,
  ]]);
  deepStrictEqual(decode({ format: "senml", fields: ["p2:ax"] }, JSON.stringify(pack)).rows, [[103]]);
});

Deno.test("a record's name never collides with a time, a unit or a base name", () => {
  const pack = [{ n: "h", v: 55 }, { n: "t", v: 19 }, { n: "bn", v: 3 }, { n: "u", v: 230 }];
  const { rows, batch } = read({ fields: ["t", "bn", "u"], time: "t" }, pack);
  deepStrictEqual([rows, batch.times], [[[19, 3, 230]], [1e12]]);
  deepStrictEqual(read({ fields: ["t"] }, pack.slice(0, 1)).problems, { absent_field: 1 });
});

Deno.test("samples come in the order of their times, and times with other records only are no problem", () => {
  const pack = [{ bn: "m:", bt: 1.8e9, n: "volts", v: 231 }, { n: "amps", t: -2, v: 4 }, { n: "amps", t: -1, v: 5 }, {
    n: "amps",
    v: 6,
  }];
  deepStrictEqual(read({ fields: ["amps"] }, pack).rows.flat(), [4, 5, 6]);
  const { rows, problems } = read({ fields: ["m:volts"] }, pack);
  deepStrictEqual([rows, problems], [[[231]], {}]);
});

Deno.test("one name in several units is several series", () => {
  const pack = [{ bn: "probe", bu: "Cel", u: "lat", v: 48 }, { v: 20 }, { t: 9, u: "%EL", v: 97 }, { t: 9, v: 21 }];
  const resolved = pack.map(({ u = "Cel", t = 0, v }) => ({ n: "probe", u, t: 1.8e9 + t, v }));
  deepStrictEqual(read({}, pack).rows.flat(), [20, 21]);
  deepStrictEqual(read({ fields: ["value (%EL)"] }, pack).rows.flat(), [97]);
  deepStrictEqual(read({ fields: ["probe (Cel)"] }, resolved).rows.flat(), [20, 21]);
  deepStrictEqual(read({ fields: ["probe"], where: { u: "Cel" } }, resolved).rows.flat(), [20, 21]);
  deepStrictEqual(read({ fields: ["probe"] }, resolved).rows.flat(), [48]);
  deepStrictEqual(read({ device: "u" }, pack).batch.devices, ["lat", "Cel", "%EL", "Cel"]);
});

Deno.test("records with a base name each form a sample, or a channel each", () => {
  const pack = [{ bn: "fan/x", v: 1 }, { bn: "fan/y", v: 2 }, { bn: "fan/", n: "z", v: 3 }];
  deepStrictEqual(read({ fields: ["fan/x", "fan/y", "z"] }, pack).rows, [[1, 2, 3]]);
  const { rows, batch } = read({ device: "n" }, pack);
  deepStrictEqual([rows.flat(), batch.devices], [[1, 2, 3], ["fan/x", "fan/y", "z"]]);
});

Deno.test("a newer version or a field that must be understood refuses the pack by name, and other fields do not", () => {
  for (const [extra, cause] of [[{ bver: 11 }, /version 11/], [{ scale_: 2 }, /"scale_"/]]) {
    const { rows, batch: { problems: [{ reason, detail }] } } = read({}, [{ v: 1 }, { t: 1, v: 2, ...extra }]);
    deepStrictEqual([rows, reason], [[], "unsupported"]);
    match(detail, cause);
  }
  deepStrictEqual(read({}, [{ bver: 5, room: "a", v: 1 }]).rows, [[1]]);
});
