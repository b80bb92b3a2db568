import type { Classified } from "./classify.ts";
import { radioFiguresAmong } from "./radio.ts";
import { BATTERY, type Quantity, RADIO } from "./vocabulary.ts";

export const CONSTANT = "a constant";
/** A known quantity may well stand still for a while. */
const FEWEST_TO_CALL_CONSTANT = 30;
const MOTION: Quantity[] = ["rotation", "magnetism", "tilt"];
/** What a board with an accelerometer also carries, with nothing to say of the machine. */
const ON_THE_BOARD: Quantity[] = ["temperature", "pressure", "surroundings", "voltage"];
const SUPPLY: Quantity[] = ["voltage", "frequency", "power quality"];
const ELECTRICAL: Quantity[] = ["power", "current", ...SUPPLY];

/** Why a measurement adds nothing to those beside it, for each one of which that is so. */
export function needlessAmong(all: Classified[]): Map<Classified, string> {
  const needless = new Map(radioFiguresAmong(all).map((one) => [one, RADIO]));
  const measurements = all.filter((one) => !one.reason && !needless.has(one));
  const byOwner = Map.groupBy(measurements, ({ owner }) => owner);
  const company: Company = {
    axes: measurements.filter(({ isRawAxis }) => isRawAxis).length,
    hasBattery: all.some(({ reason }) => reason === BATTERY),
    hasNamed: measurements.some(({ quantity }) => quantity && !MOTION.includes(quantity)),
    hasLife: measurements.some(({ behaviour }) => !behaviour.isConstant),
    hasCelsius: measurements.some((one) => one.quantity === "temperature" && !isFahrenheit(one)),
  };
  for (const siblings of byOwner.values()) {
    const quantities = new Set(siblings.map(({ quantity }) => quantity));
    for (const one of siblings) {
      const reason = reasonAmong(one, quantities, company);
      if (reason) needless.set(one, reason);
    }
  }
  return needless;
}

/** What is true of all the measurements of a source. */
type Company = { axes: number } & Record<"hasBattery" | "hasNamed" | "hasLife" | "hasCelsius", boolean>;

/** `beside` holds the quantities of its owner, its own included. */
function reasonAmong(one: Classified, beside: Set<Quantity | undefined>, company: Company): string | undefined {
  const { quantity, isRawAxis, name, candidate: { values } } = one;
  const isOneOf = (kinds: Quantity[], kind = quantity): boolean => kinds.includes(kind!);
  if (isRawAxis) return undefined;
  if (isOneOf(MOTION) && company.hasNamed) return company.axes > 1 ? "the accelerations say more" : "an orientation";
  if (company.axes > 1) {
    const isOfTheBoard = isOneOf(ON_THE_BOARD) && (one.owner === "" || beside.has("acceleration"));
    // Beside two axes, a name that tells nothing may be the third.
    if (!quantity && company.axes > 2 || quantity === "acceleration" || isOfTheBoard) {
      return "the accelerations say more";
    }
  }
  const hasLoad = beside.has("power") || beside.has("current");
  if (quantity === "voltage" && company.hasBattery && !hasLoad) return BATTERY;
  if (isOneOf(SUPPLY) && hasLoad && !(quantity === "frequency" && beside.has("speed"))) return "about the supply";
  if (quantity === "current" && beside.has("power")) return "the power says the same";
  if (quantity === "surroundings" && beside.size > 1) return "about the surroundings";
  if (quantity === "temperature") {
    const isInMeter = beside.has("power") && beside.has("voltage") &&
      beside.values().every((kind) => !kind || kind === quantity || isOneOf(ELECTRICAL, kind));
    if (isInMeter) return "the meter's own temperature";
    if (company.hasCelsius && isFahrenheit(one)) return "the same in Fahrenheit";
  }
  if (!one.behaviour.isConstant || name.axis) return undefined;
  // A machine that is off reads 0, and is still to be watched.
  const isTelling = !quantity || values[0] !== 0 && values.length >= FEWEST_TO_CALL_CONSTANT;
  return isTelling && (company.hasLife || !quantity && company.hasNamed) ? CONSTANT : undefined;
}

function isFahrenheit({ name, unit }: Classified): boolean {
  return /(?:^| )(?:f|fahrenheit)$/.test(name.levels[0]) || /f$/.test(unit ?? "");
}
