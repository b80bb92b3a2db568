import { excerpt } from "../../common/excerpt.ts";
import { HIGHEST, LEVELS, LOWEST, MEAN, RMS } from "../../history/buckets.ts";
import { readTrend } from "../../history/trends.ts";
import { DAY_MS } from "../../history/types.ts";
import { timeIn, wholeIn } from "../query.ts";
import { Refusal } from "../responses.ts";
import { channelOf, type Visit } from "../site.ts";
import { findIncidents } from "./incidents.ts";

export const MOST_TREND_FIELDS = 6;
const LONGEST_DAYS = 400;
const MOST_MARKS = 500;

/** A channel's history between two times, in columns, with the incidents that were open then. */
export async function trendOf(visit: Visit): Promise<object> {
  const { query, history } = visit;
  const { name, fields: all, record } = channelOf(visit);
  const to = timeIn(query, "to") ?? Date.now();
  const seconds = wholeIn(query, "seconds", 1, LONGEST_DAYS * DAY_MS / 1000) ?? DAY_MS / 1000;
  const from = timeIn(query, "from") ?? Math.max(to - 1000 * seconds, 0);
  if (from >= to) throw new Refusal(400, '"from" must be before "to"');
  if (to - from > LONGEST_DAYS * DAY_MS) throw new Refusal(400, `A trend may span at most ${LONGEST_DAYS} days`);
  const fields = query.has("field") ? query.getAll("field") : all.slice(0, MOST_TREND_FIELDS);
  if (fields.length > MOST_TREND_FIELDS) throw new Refusal(400, `Ask for at most ${MOST_TREND_FIELDS} fields at once`);
  const unknown = fields.find((field) => !all.includes(field));
  if (unknown !== undefined) throw new Refusal(404, `Channel ${excerpt(name)} has no field ${excerpt(unknown)}`);

  const incidents = await findIncidents(visit, { channel: name, from, to, limit: MOST_MARKS });
  const buckets = await history.readInSteps((database) =>
    readTrend(database, { name, fields }, from, to, record!.unwritten(fields))
  );
  const levelsOf = (field: string, place: number): object => {
    const column = (of: (levels: Float32Array) => number): number[] =>
      buckets.map(({ levels }) => Number(Number(of(levels.subarray(LEVELS * place))).toPrecision(7)));
    return {
      field,
      mean: column((levels) => levels[MEAN]),
      rms: column((levels) => levels[RMS]),
      peak: column((levels) => Math.max(levels[HIGHEST] - levels[MEAN], levels[MEAN] - levels[LOWEST])),
      lowest: column((levels) => levels[LOWEST]),
      highest: column((levels) => levels[HIGHEST]),
    };
  };
  return {
    from,
    to,
    starts: buckets.map(({ start }) => start),
    ends: buckets.map(({ end }) => end),
    modes: buckets.map(({ mode }) => mode),
    seconds: buckets.map(({ seconds }) => Math.round(seconds)),
    runningSeconds: buckets.map(({ runningSeconds }) => Math.round(runningSeconds)),
    fields: fields.map(levelsOf),
    incidents: incidents.map(({ incident, summary, raisedAt, closedAt }) => ({
      incident,
      summary,
      raisedAt,
      closedAt,
    })),
  };
}
