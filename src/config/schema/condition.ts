import * as v from "valibot";
import { described, finite, positive, text, whole } from "./parts.ts";

const seconds = v.pipe(finite, v.minValue(0, "must not be negative"));

/** No key has a default here: a channel's keys override the top level's, and `ConditionMonitor` fills in the rest. */
export const modesSchema = v.union([
  v.strictObject({
    learnHours: described(
      "For this many hours in which its sensor sends, all that a new channel does is taken as normal. Default 24",
      v.optional(positive),
    ),
    learnSamples: described("The same as a number of samples, in place of hours", v.optional(whole(1, 1e15))),
    holdSeconds: described(
      "A new mode must last this long to be reported, so that a washer's pause is not its end. Default 0",
      v.optional(seconds),
    ),
    signal: described(
      "Whether the samples trace a vibration, or are each a reading of their own. The default, `auto`, finds out",
      v.optional(v.picklist(["auto", "waveform", "readings"])),
    ),
  }),
  v.literal(false),
]);

export const unitSchema = v.union([v.picklist(["g", "mg", "m/s2"]), positive]);

export const boundSchema = v.strictObject({
  field: described("The field to measure. Default: any field counts", v.optional(text)),
  measure: described(
    "Default `value`. `rms` and `peak` leave out gravity or any other offset, and `velocity` is in mm/s RMS from 10 to 1,000 Hz",
    v.optional(v.picklist(["value", "rms", "peak", "velocity"])),
  ),
  above: described("An incident opens above this", v.optional(finite)),
  below: described("An incident opens below this", v.optional(finite)),
  forSeconds: described("How long the measure may be out of bounds. Default 0", v.optional(seconds)),
  mode: described("In place of a measure: a mode. `running` stands for `running 2` and so on too", v.optional(text)),
  longerThanSeconds: described("An incident opens when the mode lasts longer than this", v.optional(positive)),
  absentForSeconds: described("An incident opens when the mode stays away longer than this", v.optional(positive)),
});
