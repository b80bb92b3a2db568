import { Path } from "./path.ts";
import type { PayloadSettings } from "./types.ts";

/** One watched value. */
export interface Field {
  name: string;
  path: Path;
}

/** The fields that the settings name. A sensor that sends bare numbers needs to name none. */
export function fieldsOf({ fields = ["value"] }: PayloadSettings): Field[] {
  const pairs = Array.isArray(fields) ? fields.map((path) => [path, path]) : Object.entries(fields);
  return pairs.map(([name, path]) => ({ name, path: new Path(path) }));
}

/** The names of the fields that an entry of `channels` watches. A join has one for each of its topics. */
export function fieldNames(settings: PayloadSettings & { topics?: Record<string, string> }): string[] {
  return settings.topics ? Object.keys(settings.topics) : fieldsOf(settings).map(({ name }) => name);
}
