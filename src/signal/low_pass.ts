const SECTIONS = 4;

/** A Butterworth low-pass filter of order 8. */
export class LowPass {
  /** For each section: its gain, its two feedback coefficients, and its two delayed values. */
  readonly #sections = new Float64Array(5 * SECTIONS);

  /** `cutoff` is a share of the sample rate, below a half. */
  constructor(cutoff: number) {
    const warped = Math.tan(Math.PI * cutoff);
    for (let section = 0; section < SECTIONS; section++) {
      const damping = 2 * warped * Math.cos(Math.PI * (2 * section + 1) / (4 * SECTIONS));
      const divisor = 1 + damping + warped ** 2;
      const coefficients = [warped ** 2, 2 * (warped ** 2 - 1), 1 - damping + warped ** 2];
      this.#sections.set(coefficients.map((coefficient) => coefficient / divisor), 5 * section);
    }
  }

  filter(value: number): number {
    const sections = this.#sections;
    for (let at = 0; at < sections.length; at += 5) {
      const input = sections[at] * value;
      value = input + sections[at + 3];
      sections[at + 3] = 2 * input - sections[at + 1] * value + sections[at + 4];
      sections[at + 4] = input - sections[at + 2] * value;
    }
    return value;
  }
}
