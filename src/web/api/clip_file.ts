import { printable } from "../../common/excerpt.ts";
import { samplesIn } from "../../history/clip_levels.ts";
import type { Clip } from "../../history/types.ts";
import { choiceIn } from "../query.ts";
import { send } from "../responses.ts";
import type { Visit } from "../site.ts";
import { clipIn } from "./signal.ts";

/** An incident's clip, or the healthy one beside it, as a download. */
export async function clipFile(visit: Visit): Promise<Response> {
  const role = choiceIn(visit.query, "role", ["now", "usual"]) ?? "now";
  const text = clipAsCsv(await clipIn(visit, role));
  const name = `judder-${visit.query.get("incident")!.replace(/\W/g, "").slice(0, 8)}-${role}.csv`;
  return send("text/csv", text, 200, { "content-disposition": `attachment; filename="${name}"` });
}

/** As `replay` reads it. */
export function clipAsCsv(clip: Clip): string {
  const { fields, values, times, rateHz } = clip;
  const hasDates = times?.every(Number.isFinite);
  const timeHeader = hasDates ? ["time"] : rateHz ? ["time (s)"] : [];
  const rows = Array.from({ length: samplesIn(clip) }, (_, row) => [
    ...hasDates ? [new Date(times![row]).toJSON()] : rateHz ? [Number((row / rateHz).toPrecision(9))] : [],
    ...Array.from(values.subarray(row * fields.length, (row + 1) * fields.length), shortest),
  ]);
  return [[...timeHeader, ...fields.map(textCell)], ...rows].map((cells) => `${cells.join(",")}\r\n`).join("");
}

/** A spreadsheet may split a line at any of several marks, and runs a cell that starts like a formula. */
function textCell(text: string): string {
  const inert = printable(text).replace(/(^|[,;|"])(?=\s*[=+\-@＝＋－＠])/g, "$1'");
  return /[,;|"#]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** The fewest digits that give the same float32, so that a sensor's 0.1 is not 0.100000001. */
function shortest(value: number): number {
  for (let digits = 6;; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value || digits === 9) return short;
  }
}
