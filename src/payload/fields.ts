import { Path } from "./path.ts";
import type { PayloadSettings } from "./types.ts";

/** One watched value. */
export interface Field {
  name: string;
  path: Path;
}

/** The fields that the settings name. A sensor that sends bare numbers needs to name none. */
export function fieldsOf({ fields = ["value"], format }: PayloadSettings): Field[] {
  const pairs = Array.isArray(fields) ? fields.map((path) => [path, path]) : Object.entries(fields);
  // A metric's name is a single step, whatever is in it.
  return pairs.map(([name, path]) => ({ name, path: new Path(format === "sparkplug" ? JSON.stringify(path) : path) }));
}

/** The fields' paths as they are written. In Sparkplug they are the names of metrics. */
export function pathsOf({ fields = ["value"] }: PayloadSettings): string[] {
  return Object.values(fields);
}

/** The names of the fields that an entry of `channels` watches. A join has one for each of its topics. */
export function fieldNames(settings: PayloadSettings & { topics?: Record<string, string> }): string[] {
  const named = settings.topics ?? settings.fields;
  return named && !Array.isArray(named) ? Object.keys(named) : pathsOf(settings);
}
