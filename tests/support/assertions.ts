import { ok } from "node:assert/strict";

export function near(actual, expected, tolerance) {
  ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}

export function within(actual, least, most) {
  ok(actual >= least && actual <= most, `${actual} is not from ${least} to ${most}`);
}
