// @ts-nocheck: AssemblyScript, which `deno task generate` compiles and checks.
// A sum of features holds, for each group of four frequencies, four sines and then four cosines, as f64.

// Minimax polynomials for half a turn either way, each within 0.00001.
const SINE = memory.data<f32>([6.28305574, -41.3312102, 81.3667436, -74.4775539, 32.7804759]);
const COSINE = memory.data<f32>([1, -19.7390496, 64.930276, -85.2868079, 58.8523049, -21.162147]);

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

// One pass for each axis keeps every inner loop long and free of branches.
function project(phases: usize, frequencies: usize, bytes: usize, point: usize, dimension: u32): void {
  const first = v128.load32_splat(point);
  for (let at: usize = 0; at < bytes; at += 16) v128.store(phases + at, f32x4.mul(first, v128.load(frequencies + at)));
  for (let axis: u32 = 1; axis < dimension; axis++) {
    const value = v128.load32_splat(point + axis * 4);
    frequencies += bytes;
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(phases + at, multiplyAdd(value, v128.load(frequencies + at), v128.load(phases + at)));
    }
  }
}

/** Adds the sine and cosine of each projection of `point` to `sum`. Frequencies are in turns. Needs room after `point`. */
export function addFeatures(sum: usize, frequencies: usize, groups: u32, point: usize, dimension: u32): void {
  let phases = point + ((dimension + 3) & ~3) * 4;
  project(phases, frequencies, groups * 16, point, dimension);
  // Loaded from memory, they stay in registers. V8 would build a literal vector again on every pass.
  const s1 = coefficient(SINE, 0), s3 = coefficient(SINE, 1), s5 = coefficient(SINE, 2), s7 = coefficient(SINE, 3);
  const s9 = coefficient(SINE, 4), c0 = coefficient(COSINE, 0), c2 = coefficient(COSINE, 1);
  const c4 = coefficient(COSINE, 2), c6 = coefficient(COSINE, 3), c8 = coefficient(COSINE, 4);
  const c10 = coefficient(COSINE, 5);
  for (const end = phases + groups * 16; phases < end; phases += 16, sum += 64) {
    const phase = v128.load(phases);
    const turn = f32x4.sub(phase, f32x4.nearest(phase));
    const square = f32x4.mul(turn, turn);
    const sine = multiplyAdd(square, multiplyAdd(square, multiplyAdd(square, s9, s7), s5), s3);
    addWidened(sum, f32x4.mul(turn, multiplyAdd(square, sine, s1)));
    const cosine = multiplyAdd(square, multiplyAdd(square, multiplyAdd(square, c10, c8), c6), c4);
    addWidened(sum + 32, multiplyAdd(square, multiplyAdd(square, cosine, c2), c0));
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
