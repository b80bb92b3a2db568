import { addIncidentEvent } from "../../src/history/incidents.ts";
import { readTrend } from "../../src/history/trends.ts";
import { MINUTE_MS } from "../../src/history/types.ts";

export const START = Date.parse("2026-01-05T00:00Z");
export const FAN = { name: "fan", source: "sensors/fan", fields: ["x", "y"] };

/** A minute in which every field has this RMS about a mean of 1. */
export function minuteAt(minute, rms, { mode = "running", fields = 2 } = {}) {
  const start = START + minute * MINUTE_MS;
  const levels = Float32Array.from(Array(fields).fill([1, rms, 1 - 3 * rms, 1 + 3 * rms]).flat());
  return {
    start,
    end: start + MINUTE_MS,
    samples: 600,
    seconds: 60,
    runningSeconds: mode === "idle" ? 0 : 60,
    mode,
    levels,
  };
}

export function finish(steps) {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

export function trendOf(database, subject, from, to) {
  return finish(readTrend(database, subject, from, to));
}

export function tell(database, incident, event, at = START) {
  const status = event === "closed" ? "closed" : "open";
  addIncidentEvent(database, FAN, { id: event, incident, event, status, kind: "unfamiliar", summary: "Rough" }, at);
}
