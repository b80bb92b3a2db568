import { strictEqual } from "node:assert/strict";
import { toMilliseconds } from "../../src/common/time.ts";

Deno.test("a day that its month does not have is no time, in any zone", () => {
  for (
    const date of ["2026-02-29", "2100-02-29", "2024-02-30", "2026-04-31", "2026-01-32", "2026-01-00", "2026-13-01"]
  ) {
    for (const time of ["T00:00Z", " 12:30:00", "T23:59:59.5-08:00"]) {
      strictEqual(toMilliseconds(date + time, "auto"), NaN, date + time);
    }
  }
});

Deno.test("the last day of a month is a time, even where its zone puts it in the next", () => {
  strictEqual(toMilliseconds("2024-02-29T00:00Z", "auto"), Date.UTC(2024, 1, 29));
  strictEqual(toMilliseconds("2000-02-29T00:00Z", "auto"), Date.UTC(2000, 1, 29));
  strictEqual(toMilliseconds("2026-01-31T23:00-08:00", "auto"), Date.UTC(2026, 1, 1, 7));
  strictEqual(toMilliseconds("2026-04-30T24:00Z", "auto"), Date.UTC(2026, 4, 1));
});
