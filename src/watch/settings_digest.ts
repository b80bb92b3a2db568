import { resolveSettings } from "../channel/settings.ts";
import { digest } from "../common/digest.ts";
import { fieldsOf } from "../payload/fields.ts";
import type { Rule } from "../routing/rule.ts";

/**
 * A digest of all that gives a baseline its meaning. Names, times, filters and waits are left out, so changing those
 * costs no baseline. Stored channels carry it, so what goes in must stay as it is; a new key may enter only when it is set.
 */
export function settingsDigest({ config, fields }: Rule, reference: Float64Array | undefined): string {
  const { items, where, device, binary, detector } = config;
  const meaning = {
    paths: fieldsOf(config).map(({ path }) => path.text),
    joined: config.topics && Object.values(config.topics),
    dimension: fields.length,
    items,
    where,
    device,
    binary,
    detector: resolveSettings(detector),
    reference: reference && digest(new Uint8Array(reference.buffer)),
  };
  const inKeyOrder = (_: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([first], [second]) => first < second ? -1 : 1))
      : value;
  return digest(JSON.stringify(meaning, inKeyOrder)).slice(0, 32);
}
