import { deepStrictEqual, ok } from "node:assert/strict";
import * as fc from "fast-check";
import { matchTopic } from "../../src/common/topics.ts";
import { disjointCovers } from "../../src/mqtt/filters.ts";

Deno.test("filters match as the MQTT specification says", () => {
  for (
    const [filter, topic, captures] of [
      ["a/#", "a", [""]],
      ["a/+", "a", undefined],
      ["+/+", "/x", ["", "x"]],
      ["#", "$SYS/x", undefined],
      ["$SYS/#", "$SYS/x/y", ["x/y"]],
      ["te/+///m", "te/d///m", ["d"]],
      ["$share/g/a/+", "a/b", ["b"]],
      ["a", "a/b", undefined],
    ]
  ) {
    deepStrictEqual(matchTopic(filter, topic), captures, filter);
  }
});

Deno.test("the filters that are subscribed take each wanted topic exactly once", () => {
  const levels = (...names) =>
    fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: 3 }).map((parts) => parts.join("/"));
  const filter = fc.tuple(levels("a", "b", "$c", "+"), fc.constantFrom("", "", "/#")).map((parts) => parts.join(""));
  fc.assert(
    fc.property(fc.array(filter, { maxLength: 5 }), levels("a", "b", "$c", "d"), (wanted, topic) => {
      const copies = disjointCovers(wanted).filter((cover) => matchTopic(cover.filter, topic)).length;
      ok(wanted.some((filter) => matchTopic(filter, topic)) ? copies === 1 : copies <= 1);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

Deno.test("filters that do not overlap are left as they are", () => {
  deepStrictEqual(disjointCovers(["a/+", "$share/g/b/#", "a/b", "a/b/c"]).map(({ filter }) => filter).sort(), [
    "$share/g/b/#",
    "a/+",
    "a/b/c",
  ]);
});
