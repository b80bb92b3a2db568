import * as v from "valibot";
import { VIEWS } from "../../channel/settings.ts";
import { KERNELS } from "../../detector/kernels.ts";
import { MAX_FEATURES } from "../../detector/limits.ts";
import { described, finite, positive, text, whole } from "./parts.ts";

const averageRunLength = described(
  "Least mean number of samples between false alarms",
  v.pipe(finite, v.gtValue(1, "must be above 1")),
);
const leastMmd = v.pipe(v.number(), v.minValue(0, "must be from 0 to 2"), v.maxValue(2, "must be from 0 to 2"));

/** No key has a default here: a channel's keys override the top level's, and `Channel` fills in the rest. */
export const detectorSchema = v.strictObject({
  alpha: described(
    "The accepted risk that a channel ever raises a false change alarm, on the method's terms. Default 0.01",
    v.optional(v.pipe(v.number(), v.gtValue(0, "must be between 0 and 1"), v.ltValue(1, "must be between 0 and 1"))),
  ),
  threshold: described(
    'The rule that sets the alarm threshold. Default `{"rule": "theorem2"}`',
    v.optional(v.variant("rule", [
      v.strictObject({ rule: v.literal("theorem2") }),
      v.strictObject({ rule: v.literal("theorem1"), averageRunLength }),
      v.strictObject({ rule: v.literal("corollary1"), averageRunLength }),
      v.strictObject({ rule: v.literal("corollary2") }),
      v.strictObject({ rule: v.literal("fixed"), value: described("The threshold, as from `calibrate`", positive) }),
    ])),
  ),
  views: described(
    "What to watch: the readings themselves, their amplitude, large steps, or their pitch. Default all four",
    v.optional(v.pipe(v.array(v.picklist(VIEWS)), v.minLength(1, "must name a view"))),
  ),
  minChange: described(
    "The smallest change worth an alarm, from 0 to 2, for all views or for each. Raise it for fewer alarms. At 0, one long change alarms again and again",
    v.optional(v.union([
      leastMmd,
      v.strictObject({
        level: described("Default 0.38", v.optional(leastMmd)),
        vibration: described("Default 0.15", v.optional(leastMmd)),
        step: described("Default 1.5", v.optional(leastMmd)),
        spectrum: described("Default 0.2", v.optional(leastMmd)),
      }),
    ])),
  ),
  bandwidth: described(
    "The size of a change in level that matters, in the sensor's units. Default: from the first 100 samples",
    v.optional(positive),
  ),
  kernel: described(
    'How samples are compared. Default `"gaussian"`, which the other defaults suit',
    v.optional(v.picklist(KERNELS)),
  ),
  referenceFile: described(
    "CSV recording of the healthy machine, which a new channel takes as its baseline",
    v.optional(text),
  ),
  features: described(
    "How finely each view compares. More takes more time and memory. Default 96",
    v.optional(whole(1, MAX_FEATURES)),
  ),
  seed: described("Seed of the detector's random choices. Default 1", v.optional(whole(0, 2 ** 32 - 1))),
});
