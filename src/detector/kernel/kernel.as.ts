// @ts-nocheck: AssemblyScript, which `deno task generate` compiles and checks.
// A sum of features holds, for each group of four frequencies, four sines and then four cosines, as f64.

// Minimax polynomials for √2·sin and √2·cos of half the angle. Doubling it again leaves an error under 0.00002.
const HALF_SINE = memory.data<f32>([4.44286789, -7.30744304, 3.59478425, -0.784363521]);
const HALF_COSINE = memory.data<f32>([1.41420407, -6.97764116, 5.71522683, -1.72831165]);
const ONE = memory.data<f32>([1]);

function coefficient(polynomial: usize, index: u32): v128 {
  return v128.load32_splat(polynomial + index * 4);
}

// Not fused, so that every processor gives the same bits.
function multiplyAdd(first: v128, second: v128, addend: v128): v128 {
  return f32x4.add(f32x4.mul(first, second), addend);
}

function addWidened(address: usize, values: v128): void {
  const upper = f32x4.shuffle(values, values, 2, 3, 2, 3);
  v128.store(address, f64x2.add(v128.load(address), f64x2.promote_low_f32x4(values)));
  v128.store(address, f64x2.add(v128.load(address, 16), f64x2.promote_low_f32x4(upper)), 16);
}

// Three axes a pass, which is one pass for an accelerometer. Zeros pad the axes to a multiple of three.
function project(phases: usize, frequencies: usize, bytes: usize, point: usize, dimension: u32): void {
  for (let axis: u32 = 0; axis < dimension; axis += 3, point += 12, frequencies += 3 * bytes) {
    const x = v128.load32_splat(point), y = v128.load32_splat(point, 4), z = v128.load32_splat(point, 8);
    const ofY = frequencies + bytes, ofZ = ofY + bytes;
    for (let at: usize = 0; at < bytes; at += 16) {
      let phase = f32x4.mul(x, v128.load(frequencies + at));
      if (axis > 0) phase = f32x4.add(phase, v128.load(phases + at));
      v128.store(phases + at, multiplyAdd(z, v128.load(ofZ + at), multiplyAdd(y, v128.load(ofY + at), phase)));
    }
  }
}

/** Adds the sine and cosine of each projection of `point` to `sum`. Frequencies are in turns. Needs room after `point`. */
export function addFeatures(sum: usize, frequencies: usize, groups: u32, point: usize, dimension: u32): void {
  let phases = point + ((dimension + 5) & ~3) * 4;
  store<u64>(point + dimension * 4, 0);
  project(phases, frequencies, groups * 16, point, dimension);
  // Loaded from memory, these stay in registers. V8 would build a literal vector again on every pass.
  const s1 = coefficient(HALF_SINE, 0), s3 = coefficient(HALF_SINE, 1);
  const s5 = coefficient(HALF_SINE, 2), s7 = coefficient(HALF_SINE, 3);
  const c0 = coefficient(HALF_COSINE, 0), c2 = coefficient(HALF_COSINE, 1);
  const c4 = coefficient(HALF_COSINE, 2), c6 = coefficient(HALF_COSINE, 3);
  const one = coefficient(ONE, 0);
  for (const end = phases + groups * 16; phases < end; phases += 16, sum += 64) {
    const phase = v128.load(phases);
    const turn = f32x4.sub(phase, f32x4.nearest(phase));
    const square = f32x4.mul(turn, turn);
    const sine = f32x4.mul(turn, multiplyAdd(square, multiplyAdd(square, multiplyAdd(square, s7, s5), s3), s1));
    const cosine = multiplyAdd(square, multiplyAdd(square, multiplyAdd(square, c6, c4), c2), c0);
    addWidened(sum, f32x4.mul(sine, cosine));
    addWidened(sum + 32, f32x4.sub(one, f32x4.mul(sine, sine)));
  }
}

function squaredGap(share: v128, total: usize, prefix: usize): v128 {
  const gap = f64x2.sub(f64x2.mul(share, v128.load(total)), v128.load(prefix));
  return f64x2.mul(gap, gap);
}

/** The squared length of share·total − prefix. */
export function squaredDistance(total: usize, prefix: usize, groups: u32, share: f64): f64 {
  const shares = f64x2.splat(share);
  let squares = f64x2.splat(0);
  for (const end = total + groups * 64; total < end; total += 64, prefix += 64) {
    const sines = f64x2.add(squaredGap(shares, total, prefix), squaredGap(shares, total + 16, prefix + 16));
    const cosines = f64x2.add(squaredGap(shares, total + 32, prefix + 32), squaredGap(shares, total + 48, prefix + 48));
    squares = f64x2.add(squares, f64x2.add(sines, cosines));
  }
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
}

/** Takes one sum from another, in place. */
export function subtract(target: usize, source: usize, groups: u32): void {
  for (const end = target + groups * 64; target < end; target += 16, source += 16) {
    v128.store(target, f64x2.sub(v128.load(target), v128.load(source)));
  }
}

/** Copies one sum over another. */
export function copy(target: usize, source: usize, groups: u32): void {
  for (const end = target + groups * 64; target < end; target += 32, source += 32) {
    v128.store(target, v128.load(source));
    v128.store(target, v128.load(source, 16), 16);
  }
}
