import type { Track } from "./types.ts";

/** The tracks that a name picks: by their whole label, or else by its start, which is a device's, or else by its end. */
export function tracksNamed(tracks: Track[], name: string): Track[] {
  const tests: ((label: string) => boolean)[] = [
    (label) => label === name,
    (label) => label.startsWith(`${name}/`),
    (label) => label.endsWith(`/${name}`) || label.endsWith(`.${name}`),
  ];
  return tests.map((test) => tracks.filter(({ label }) => test(label))).find((found) => found.length > 0) ?? [];
}

/** The tracks that a channel's name or topic speaks of, as "plant/pump-2/accel" does of "pump-2". */
export function tracksWithin(tracks: Track[], name: string): Track[] {
  const named = tracksNamed(tracks, name);
  if (named.length > 0) return named;
  const spaced = (text: string): string => ` ${text.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join(" ")} `;
  const within = tracks.filter(({ label }) => spaced(name).includes(spaced(label.replace(/^sensor\./, ""))));
  const longest = Math.max(...within.map(({ label }) => label.length));
  return within.filter(({ label }) => label.length === longest);
}
