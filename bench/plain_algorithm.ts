import { drawFrequencies } from "../src/detector/frequencies.ts";
import { Threshold } from "../src/detector/threshold.ts";

/** The paper's Algorithm 1 in plain TypeScript, with the single sweep over the windows that the paper suggests. */
export class PlainAlgorithm {
  readonly #frequencies: Float64Array[];
  readonly #threshold = new Threshold({ rule: "theorem2" }, 0.01);
  readonly #total: Float64Array;
  readonly #before: Float64Array;
  #windows: { sum: Float64Array; count: number }[] = [];
  #count = 0;
  #index = 0;

  constructor(options: { dimension: number; features: number; bandwidth: number; seed: number }) {
    this.#frequencies = drawFrequencies(options).map((turns) => turns.map((t) => 2 * Math.PI * t / options.bandwidth));
    this.#total = new Float64Array(2 * options.features);
    this.#before = new Float64Array(2 * options.features);
  }

  /** Whether this sample raises an alarm. */
  update(sample: ArrayLike<number>): boolean {
    const features = this.#featuresOf(sample);
    addTo(this.#total, features);
    const windows = this.#windows;
    windows.push({ sum: features, count: 1 });
    this.#count++;
    this.#threshold.moveTo(++this.#index, 1);
    if (this.#anySplitAlarms()) {
      this.#windows = [];
      this.#total.fill(0);
      this.#count = 0;
      return true;
    }
    while (windows.length > 1 && windows[windows.length - 1].count === windows[windows.length - 2].count) {
      const newest = windows.pop()!;
      addTo(windows[windows.length - 1].sum, newest.sum);
      windows[windows.length - 1].count *= 2;
    }
    return false;
  }

  #featuresOf(sample: ArrayLike<number>): Float64Array {
    const features = new Float64Array(this.#total.length);
    const norm = 1 / Math.sqrt(this.#frequencies.length);
    for (let j = 0; j < this.#frequencies.length; j++) {
      const frequency = this.#frequencies[j];
      let phase = 0;
      for (let axis = 0; axis < frequency.length; axis++) phase += frequency[axis] * sample[axis];
      features[2 * j] = norm * Math.sin(phase);
      features[2 * j + 1] = norm * Math.cos(phase);
    }
    return features;
  }

  #anySplitAlarms(): boolean {
    const total = this.#total;
    const before = this.#before.fill(0);
    let earlier = 0;
    for (let w = 0; w < this.#windows.length - 1; w++) {
      const { sum, count } = this.#windows[w];
      earlier += count;
      const later = this.#count - earlier;
      const perEarlier = 1 / earlier;
      const perLater = 1 / later;
      let squared = 0;
      for (let i = 0; i < total.length; i++) {
        before[i] += sum[i];
        const gap = before[i] * perEarlier - (total[i] - before[i]) * perLater;
        squared += gap * gap;
      }
      if (Math.sqrt(squared * earlier * later / this.#count) > this.#threshold.of(1)) return true;
    }
    return false;
  }
}

function addTo(target: Float64Array, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += source[i];
}
