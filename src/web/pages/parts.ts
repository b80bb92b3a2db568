import { formatDuration, formatMoment } from "../../common/format.ts";
import { type Markup, markup } from "../../common/markup.ts";
import type { ConditionState } from "../../condition/types.ts";
import type { ChannelReport } from "../../watch/report.ts";
import { amount, unitOfField } from "../../condition/units.ts";

/** A channel, with its condition worked out once for the whole page. */
export interface Shown {
  channel: ChannelReport;
  condition: ConditionState;
}

export function address(path: string, query: Record<string, string | number | undefined>): string {
  const given = Object.entries(query).flatMap(([key, value]) => value === undefined ? [] : [[key, String(value)]]);
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

export function machineLink(name: string): Markup {
  return markup`<a href="${address("channel", { name })}">${name}</a>`;
}

/** The script puts it into the reader's time zone. */
export function moment(time: string | number): Markup {
  const date = new Date(time);
  return markup`<time datetime="${date.toJSON()}">${formatMoment(date.getTime())}</time>`;
}

export function timeSince(time: string | number): string {
  return formatDuration(Math.max(0, Math.round((Date.now() - new Date(time).getTime()) / 1000)));
}

export function badge(word: string, text: string = word): Markup {
  return markup`<span class="badge ${word}">${text}</span>`;
}

export function conditionBadge({ channel: { state }, condition: { condition, learning } }: Shown): Markup {
  const word = state === "silent" ? state : condition;
  return badge(word, word === "learning" ? `learning ${Math.floor(100 * learning!.progress)}%` : word);
}

/** What a channel cannot vouch for, a sentence each. */
export function doubtsOf({ learning, warnings, mutedUntil }: ConditionState): Markup[] {
  return [
    ...learning
      ? [markup`Learning${learning.until ? markup` until ${moment(learning.until)}` : " what is normal"}`]
      : [],
    ...warnings.map((warning) => markup`${warning}`),
    ...mutedUntil ? [markup`Muted until ${moment(mutedUntil)}`] : [],
  ];
}

/** How much it vibrates now, or its first reading. */
export function presentLevel({ channel: { fields, config, record }, condition: { signal, readings } }: Shown): Markup {
  if (!Object.hasOwn(readings, fields[0])) return markup`<small>unknown</small>`;
  const level = record!.headlineOf(fields.map((field) => readings[field]));
  const what = signal === "waveform" ? "RMS" : fields[0];
  return markup`${amount(level, unitOfField(fields[0], config.unit))} <small>${what}</small>`;
}

export function runningToday({ channel: { record }, condition: { modes } }: Shown): Markup {
  const seconds = Math.floor(record!.runningToday);
  if (modes.length === 0 && seconds === 0) return markup`<small>unknown</small>`;
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return markup`${hours > 0 ? `${hours} h ${minutes} min` : minutes > 0 ? `${minutes} min` : `${seconds} s`}`;
}

/** Named values, side by side. */
export function facts(values: Record<string, Markup | string | false | undefined>): Markup {
  const known = Object.entries(values).filter(([, value]) => value);
  return markup`<dl>${known.map(([name, value]) => markup`<div><dt>${name}<dd>${value}</div>`)}</dl>`;
}

export function pager(previous: string | false, position: string, next: string | false): Markup {
  const link = (to: string | false, text: string): Markup =>
    to ? markup`<a href="${to}">${text}</a>` : markup`<span></span>`;
  const [back, forth] = [link(previous, "Previous"), link(next, "Next")];
  return markup`<nav class="pager" aria-label="Pages">${back}<small>${position}</small>${forth}</nav>`;
}

/** For a list whose length is not known. One that fits on a page needs none. */
export function newestFirstPager(shown: number, hasMore: boolean, link: (page: number) => string): Markup | false {
  if (shown === 1 && !hasMore) return false;
  return pager(shown > 1 && link(shown - 1), `Page ${shown}, newest first`, hasMore && link(shown + 1));
}
