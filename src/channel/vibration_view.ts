import { scramble } from "../detector/random.ts";
import type { StateReader, StateWriter } from "../detector/saved_state.ts";
import { MAX_LEVELS, SplitTester } from "../detector/split_tester.ts";
import type { Change } from "../detector/types.ts";
import { type ResolvedSettings, testOptions } from "./settings.ts";
import type { TestedView } from "./view.ts";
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
  readonly #observation: Float64Array;
  /** The round's samples, row after row. */
  readonly #round: Float64Array;
  #taken = 0;
  /** Samples of the hands that a change cut off. */
  #unobserved = 0;
  #hands = FEWEST_HANDS;
  /** Each field's rounding noise, which keeps a hand of equal readings near its neighbours. 0 until it has varied. */
  readonly #roundingVariance: Float64Array;

  constructor(dimension: number, settings: ResolvedSettings) {
    this.test = new SplitTester({ ...testOptions(settings, "vibration", HAND), dimension, levels: MAX_LEVELS });
    this.#observation = new Float64Array(dimension);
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
    for (let at = 0; at < rows.length; at += this.#observation.length) {
      if (!this.#take(rows, at)) continue;
      for (let hand = 0; hand < this.#hands; hand++) this.test.addReference(this.#amplitudesOf(hand), 0);
      this.#startRound(at);
    }
    this.#startRound(this.test.index);
  }

  observe(values: Float64Array): Change | undefined {
    if (!this.#take(values, 0)) return undefined;
    for (let hand = 0; hand < this.#hands; hand++) {
      const change = this.test.observe(this.#amplitudesOf(hand), 0);
      if (!change) continue;
      this.#unobserved = HAND * (this.#hands - hand - 1);
      this.#startRound(this.test.index);
      return change;
    }
    this.#startRound(this.test.index);
    return undefined;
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
    return this.#round.subarray(0, this.#taken * this.#observation.length);
  }

  #startRound(counter: number): void {
    this.#taken = 0;
    this.#hands = FEWEST_HANDS + (scramble(counter) >>> 1) % (MOST_HANDS - FEWEST_HANDS + 1);
  }

  /** Says whether the sample completed the round. */
  #take(values: Float64Array, offset: number): boolean {
    const dimension = this.#observation.length;
    for (let field = 0; field < dimension; field++) {
      this.#round[this.#taken * dimension + field] = values[offset + field];
    }
    return ++this.#taken === HAND * this.#hands;
  }

  #amplitudesOf(hand: number): Float64Array {
    const round = this.#round;
    const dimension = this.#observation.length;
    for (let field = 0; field < dimension; field++) {
      const first = hand * dimension + field;
      let sum = 0;
      let squares = 0;
      for (let card = 1; card < HAND; card++) {
        const step = round[first + card * this.#hands * dimension] - round[first];
        sum += step;
        squares += step * step;
      }
      const variance = (squares - sum * sum / HAND) / HAND;
      this.#observation[field] = Math.log(Math.max(variance + this.#roundingVariance[field], 1e-300)) / 2;
    }
    return this.#observation;
  }

  /** About the distance between two observations of normal noise. Constant fields add nothing to it. */
  #fitBandwidthTo(varyingFields: number): void {
    this.test.map.setBandwidth(Math.sqrt(varyingFields / (HAND - 1)));
  }
}
