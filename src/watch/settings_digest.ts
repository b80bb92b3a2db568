import { resolveSettings } from "../channel/settings.ts";
import type { DetectorSettings } from "../channel/types.ts";
import { digest } from "../common/digest.ts";
import { fieldsOf } from "../payload/fields.ts";
import type { Rule } from "../routing/rule.ts";

/**
 * A digest of all that gives a baseline its meaning. Names, times, filters and waits are left out, so changing those
 * costs no baseline. Stored channels carry it, so what goes in must stay as it is; a new key may enter only when it is set.
 */
export function settingsDigest(rule: Rule, reference: Float64Array | undefined): string {
  return digestOf({
    ...layoutOf(rule),
    detector: baselineSettings(rule.config.detector),
    reference: reference && digest(new Uint8Array(reference.buffer)),
  });
}

/** The same for modes, which do not depend on the detector. */
export function layoutDigest(rule: Rule): string {
  return digestOf(layoutOf(rule));
}

/** The step and spectrum views are left out: a snapshot carries on with or without them. */
function baselineSettings(detector: DetectorSettings): object {
  const { views, minChange: { level, vibration }, kernel, ...rest } = resolveSettings(detector);
  return {
    ...rest,
    views: views.filter((view) => view === "level" || view === "vibration"),
    minChange: { level, vibration },
    kernel: kernel === "gaussian" ? undefined : kernel,
  };
}

function layoutOf({ config, fields }: Rule): object {
  const { items, where, device, binary } = config;
  const paths = fieldsOf(config).map(({ path }) => path.text);
  return {
    paths,
    joined: config.topics && Object.values(config.topics),
    dimension: fields.length,
    items,
    where,
    device,
    binary,
  };
}

function digestOf(meaning: object): string {
  const inKeyOrder = (_: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([first], [second]) => first < second ? -1 : 1))
      : value;
  return digest(JSON.stringify(meaning, inKeyOrder)).slice(0, 32);
}
