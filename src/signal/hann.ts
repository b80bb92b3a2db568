export function hann(at: number, length: number): number {
  return (1 - Math.cos(2 * Math.PI * at / length)) / 2;
}

/**
 * From a bin's squared size to its variance, for `length` windowed values in a transform of `size`. The window's mean
 * square is 3/8. Each bin has a mirror image, but for the two at the ends, which take half of this.
 */
export function powerScale(length: number, size: number): number {
  return 2 / (3 / 8 * length * size);
}
