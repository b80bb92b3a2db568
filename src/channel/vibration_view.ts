import { scramble } from "../detector/random.ts";
import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { MAX_LEVELS, SplitTester } from "../detector/split_tester.ts";
import { type ResolvedSettings, testOptions } from "./settings.ts";
import { type Sighting, sightingOf, type TestedView } from "./view.ts";
import type { FieldScale } from "./warm_up.ts";

const HAND = 4;
const FEWEST_HANDS = 4;
const MOST_HANDS = 11;

/**
 * Watches each field's amplitude: the logarithm of the RMS about the mean of four samples, which has no unit.
 *
 * A round of samples is dealt into hands, like cards. No sample is in two hands, so independent samples give independent
 * observations, and a hand spans enough time to see slow vibration as well as fast. The number of hands changes from
 * round to round, so that no steady tone can beat against the rounds and seem to swell.
 */
export class VibrationView implements TestedView {
  readonly name = "vibration";
  readonly samplesPerObservation = HAND;
  readonly test: SplitTester;
  readonly #dimension: number;
  /** One for each hand of a round. */
  readonly #observations: Float64Array;
  /** The round's samples, row after row. */
  readonly #round: Float64Array;
  #taken = 0;
  /** Samples of the hands that a change cut off. */
  #unobserved = 0;
  #hands = FEWEST_HANDS;
  readonly #before = { index: 0, hands: 0, taken: 0 };
  /** Each field's rounding noise, which keeps a hand of equal readings near its neighbours. 0 until it has varied. */
  readonly #roundingVariance: Float64Array;

  constructor(dimension: number, settings: ResolvedSettings) {
    this.test = new SplitTester({ ...testOptions(settings, "vibration", HAND), dimension, levels: MAX_LEVELS });
    this.#dimension = dimension;
    this.#observations = new Float64Array(MOST_HANDS * dimension);
    this.#round = new Float64Array(HAND * MOST_HANDS * dimension);
    this.#roundingVariance = new Float64Array(dimension);
    this.#fitBandwidthTo(dimension);
  }

  get waiting(): number {
    return this.#taken + this.#unobserved;
  }

  /** Takes note of fields that vary for the first time. The observations then mean something new, so it restarts. */
  learn(scales: FieldScale[]): void {
    const rounding = this.#roundingVariance;
    const varied = (): number => rounding.filter((variance) => variance > 0).length;
    const variedBefore = varied();
    scales.forEach((scale, field) => rounding[field] ||= scale.constant ? 0 : scale.resolution ** 2 / 12);
    if (varied() === variedBefore) return;
    this.#fitBandwidthTo(varied());
    this.restart();
  }

  /** Takes healthy samples, before any `observe`. An unfinished round is dropped. */
  addReference(rows: Float64Array): void {
    const dimension = this.#dimension;
    for (let from = 0; from < rows.length / dimension;) {
      from = this.#take(rows, from, rows.length / dimension);
      if (this.#taken < HAND * this.#hands) break;
      const amplitudes = this.#amplitudes();
      for (let hand = 0; hand < this.#hands; hand++) this.test.addReference(amplitudes, hand * dimension);
      this.#startRound((from - 1) * dimension);
    }
    this.#startRound(this.test.index);
  }

  observe(rows: Float64Array, from: number, to: number): Sighting | undefined {
    const { test } = this;
    const before = this.#before;
    before.index = test.index;
    before.hands = this.#hands;
    before.taken = this.#taken;
    while (from < to) {
      from = this.#take(rows, from, to);
      if (this.#taken < HAND * this.#hands) break;
      const indexAtEnd = test.index + this.#hands;
      const change = test.observe(this.#amplitudes(), 0, this.#hands);
      this.#unobserved = HAND * (indexAtEnd - test.index);
      this.#startRound(test.index);
      if (change) return sightingOf(this, change, from);
    }
    return undefined;
  }

  countOnly(samples: number): void {
    let { index, hands, taken } = this.#before;
    for (taken += samples; taken >= HAND * hands; hands = handsAt(index)) {
      taken -= HAND * hands;
      index += hands;
    }
    this.test.index = index;
  }

  restart(): void {
    this.#unobserved = 0;
    this.#startRound(this.test.index);
    this.test.restart();
  }

  save(state: StateWriter): void {
    state.write(this.#roundingVariance, this.#hands, this.#taken, this.#takenRows());
    this.test.save(state);
  }

  restore(state: StateReader): void {
    state.fill(this.#roundingVariance);
    this.#hands = state.count(MOST_HANDS);
    this.#taken = state.count(HAND * this.#hands - 1);
    state.fill(this.#takenRows());
    this.test.restore(state);
  }

  #takenRows(): Float64Array {
    return this.#round.subarray(0, this.#taken * this.#dimension);
  }

  #startRound(counter: number): void {
    this.#taken = 0;
    this.#hands = handsAt(counter);
  }

  /** Takes rows until the round is full, and gives the next. */
  #take(rows: Float64Array, from: number, to: number): number {
    const run = Math.min(to - from, HAND * this.#hands - this.#taken);
    const round = this.#round;
    const dimension = this.#dimension;
    const shift = (this.#taken - from) * dimension;
    for (let at = from * dimension, end = at + run * dimension; at < end; at++) round[at + shift] = rows[at];
    this.#taken += run;
    return from + run;
  }

  #amplitudes(): Float64Array {
    const round = this.#round;
    const observations = this.#observations;
    const dimension = this.#dimension;
    const deal = this.#hands * dimension;
    for (let field = 0; field < dimension; field++) {
      const rounding = this.#roundingVariance[field];
      for (let first = field; first < deal; first += dimension) {
        const origin = round[first];
        const second = round[first + deal] - origin;
        const third = round[first + 2 * deal] - origin;
        const fourth = round[first + 3 * deal] - origin;
        const sum = second + third + fourth;
        const variance = (second * second + third * third + fourth * fourth - sum * sum / 4) / 4 + rounding;
        observations[first] = Math.log(variance > 1e-300 ? variance : 1e-300) / 2;
      }
    }
    return observations;
  }

  /** About the distance between two observations of normal noise. Constant fields add nothing to it. */
  #fitBandwidthTo(varyingFields: number): void {
    this.test.map.setBandwidth(Math.sqrt(varyingFields / (HAND - 1)));
  }
}

function handsAt(counter: number): number {
  return FEWEST_HANDS + (scramble(counter) >>> 1) % (MOST_HANDS - FEWEST_HANDS + 1);
}
