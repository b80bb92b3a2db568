import { excerpt } from "../../common/excerpt.ts";
import { columnOf, meanOf, samplesIn } from "../../history/clip_levels.ts";
import { type ClipRole, readClip } from "../../history/clips.ts";
import type { Clip } from "../../history/types.ts";
import { Spectrum } from "../../signal/spectrum.ts";
import { choiceIn } from "../query.ts";
import { Refusal } from "../responses.ts";
import { channelOf, type Visit } from "../site.ts";
import { unitName, unitOfField } from "../../condition/units.ts";

const LIVE_SAMPLES = 1024;
const [SHORTEST_FRAME, LONGEST_FRAME] = [32, 512];

/** One field of a channel's latest samples, for the page to draw. Null before the first. */
export function liveSignalOf(visit: Visit): object | null {
  const clip = channelOf(visit).record!.clip(LIVE_SAMPLES);
  return clip ? compare(visit.query, clip, undefined) : null;
}

/** One field of an incident's clip, and of the healthy one beside it. */
export async function evidenceOf(visit: Visit): Promise<object> {
  const [id, now] = [idIn(visit), await clipIn(visit, "now")];
  return compare(visit.query, now, visit.history.read((database) => readClip(database, id, "usual")));
}

export async function clipIn(visit: Visit, role: ClipRole): Promise<Clip> {
  const id = idIn(visit);
  const clip = await visit.history.readLatest((database) => readClip(database, id, role));
  if (clip) return clip;
  throw new Refusal(404, `The history has no such clip of the incident ${excerpt(id)}`);
}

function idIn({ query }: Visit): string {
  const id = query.get("incident");
  if (id === null) throw new Refusal(400, '"incident" is missing');
  return id;
}

function compare(query: URLSearchParams, now: Clip, other: Clip | undefined): object {
  const field = choiceIn(query, "field", now.fields) ?? now.fields[0];
  const usual = other?.fields.includes(field) && other.signal === now.signal ? other : undefined;
  const traceOf = (clip: Clip): object => ({
    rateHz: clip.rateHz,
    times: clip.times,
    values: Array.from(columnOf(clip, clip.fields.indexOf(field)), (value) => Number(value.toPrecision(7))),
  });
  return {
    field,
    unit: unitName(unitOfField(field, now.unit)),
    now: traceOf(now),
    usual: usual && traceOf(usual),
    spectrum: now.signal === "waveform" ? spectraOf(field, now, usual) : undefined,
  };
}

/** The RMS at each frequency, on one axis: in Hz, or in cycles a sample where the rate is not known. */
function spectraOf(field: string, now: Clip, usual: Clip | undefined): object | undefined {
  const shortest = Math.min(samplesIn(now), usual ? samplesIn(usual) : Infinity);
  const frame = Math.min(2 ** Math.floor(Math.log2(shortest)), LONGEST_FRAME);
  if (frame < SHORTEST_FRAME) return undefined;
  const bins = Array.from({ length: frame / 2 }, (_, at) => at + 1);
  const levelsOf = (clip: Clip): (number | undefined)[] => {
    const power = meanPower(columnOf(clip, clip.fields.indexOf(field)), frame);
    const stretch = now.rateHz && clip.rateHz ? now.rateHz / clip.rateHz : 1;
    // The window spreads a tone over one and a half bins.
    return bins.map((bin) => Number(Math.sqrt(1.5 * power[Math.round(bin * stretch)]).toPrecision(4)));
  };
  return {
    frequencies: bins.map((bin) => bin * (now.rateHz ?? 1) / frame),
    now: levelsOf(now),
    usual: usual && levelsOf(usual),
  };
}

/** Over frames that overlap by half. */
function meanPower(values: Float64Array, frame: number): Float64Array {
  const frames = Math.floor(2 * values.length / frame) - 1;
  const mean = meanOf(values);
  const sum = new Float64Array(frame / 2 + 1);
  for (let at = 0; at < frames; at++) {
    Spectrum.of(frame).measure(values, at * frame / 2, frame, mean).forEach((power, bin) => sum[bin] += power / frames);
  }
  return sum;
}
