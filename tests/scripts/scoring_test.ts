import { deepStrictEqual } from "node:assert/strict";
import { scoreCase, summarise } from "../../scripts/scoring.ts";

Deno.test("a change takes the first unused alarm in its range, and the rest are extra unless ignored", () => {
  const score = scoreCase({ changes: [[100, 200], [150, 300], [400, 500]], ignore: [[0, 50]] }, [
    50,
    100,
    160,
    300,
    310,
  ]);
  deepStrictEqual(summarise([score]), { found: 2, changes: 3, extra: 2, delay: 105 });
});
