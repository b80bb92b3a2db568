// @ts-nocheck: AssemblyScript, which `deno task generate` compiles and checks.
// A sum of features holds, for each group of four frequencies, four sines and then four cosines, as f64.

// With u the angle in turns times STRETCH, and q its square, u(q + a)(q² + bq + c) is minus the sine of half the angle,
// and (q + a)(q² + bq + c) is minus half its cosine. The stretch spares both a leading factor. Doubling the angle again
// leaves an error under 0.00002.
const STRETCH = memory.data<f32>([0.92125]);
const HALF_SINE = memory.data<f32>([-0.82808911, -3.0085295, 4.11809778]);
const HALF_COSINE = memory.data<f32>([-0.21217355, -2.59327921, 2.35654764]);
// Adding this leaves a product's bits as a whole number of 2⁻²². Sums of those are exact, so however samples are
// batched, their total has the same bits.
const GRID: f32 = 2.5;
const GRID_STEP: f64 = 1.0 / 4194304.0;
const GRIDS = memory.data<f32>([GRID]);

/** The most points in one call. feature_map.ts has the same number. */
const MOST_POINTS: u32 = 16;
const ROW: u32 = 16 * (MOST_POINTS + 2);
/** For each of two groups, a row with each point's angles. */
const ANGLES = memory.data(2 * ROW, 16);

// Loaded from memory, these stay in registers. V8 would build a literal vector again on every pass.
function constant(list: usize, index: u32 = 0): v128 {
  return v128.load32_splat(list + index * 4);
}

// Not fused, so that every processor gives the same bits.
function multiplyAdd(first: v128, second: v128, addend: v128): v128 {
  return f32x4.add(f32x4.mul(first, second), addend);
}

function quadratic(q: v128, b: v128, c: v128): v128 {
  return multiplyAdd(f32x4.add(q, b), q, c);
}

function angleOf(phase: v128, stretch: v128): v128 {
  return f32x4.mul(stretch, f32x4.sub(phase, f32x4.nearest(phase)));
}

/** Three axes' part in the phases of two groups. The last part turns them into angles. */
function projectPart(
  frequencies: usize,
  axisBytes: usize,
  point: usize,
  pointBytes: usize,
  count: u32,
  isFirst: bool,
  isLast: bool,
): void {
  const stretch = constant(STRETCH);
  const ofY = frequencies + axisBytes, ofZ = ofY + axisBytes;
  const x1 = v128.load(frequencies), y1 = v128.load(ofY), z1 = v128.load(ofZ);
  const x2 = v128.load(frequencies, 16), y2 = v128.load(ofY, 16), z2 = v128.load(ofZ, 16);
  for (let at = ANGLES, end = ANGLES + 16 * count; at < end; at += 16, point += pointBytes) {
    const x = v128.load32_splat(point), y = v128.load32_splat(point, 4), z = v128.load32_splat(point, 8);
    let first = multiplyAdd(z, z1, multiplyAdd(y, y1, f32x4.mul(x, x1)));
    let second = multiplyAdd(z, z2, multiplyAdd(y, y2, f32x4.mul(x, x2)));
    if (!isFirst) {
      first = f32x4.add(first, v128.load(at));
      second = f32x4.add(second, v128.load(at, ROW));
    }
    if (isLast) {
      first = inline.always(angleOf(first, stretch));
      second = inline.always(angleOf(second, stretch));
    }
    v128.store(at, first);
    v128.store(at, second, ROW);
  }
}

// Zeros pad the axes to a multiple of three. Inlining leaves an accelerometer's loop without branches.
function project(frequencies: usize, axisBytes: usize, points: usize, pointBytes: usize, count: u32): void {
  if (pointBytes === 12) return inline.always(projectPart(frequencies, axisBytes, points, 12, count, true, true));
  for (let at: usize = 0; at < pointBytes; at += 12, frequencies += 3 * axisBytes) {
    projectPart(frequencies, axisBytes, points + at, pointBytes, count, at === 0, at + 12 === pointBytes);
  }
}

function addWidened(address: usize, wholes: v128, unit: v128): void {
  const upper = i32x4.shuffle(wholes, wholes, 2, 3, 2, 3);
  v128.store(address, f64x2.add(v128.load(address), f64x2.mul(unit, f64x2.convert_low_i32x4_s(wholes))));
  v128.store(address, f64x2.add(v128.load(address, 16), f64x2.mul(unit, f64x2.convert_low_i32x4_s(upper))), 16);
}

// Two angles a pass, so that the processor has one to work on while it waits for the other.
function addGroup(sum: usize, angles: usize, count: u32): void {
  const sineA = constant(HALF_SINE), sineB = constant(HALF_SINE, 1), sineC = constant(HALF_SINE, 2);
  const cosineA = constant(HALF_COSINE), cosineB = constant(HALF_COSINE, 1), cosineC = constant(HALF_COSINE, 2);
  const grid = constant(GRIDS);
  // An angle of 0 adds nothing to either sum.
  v128.store(angles + 16 * count, i32x4.splat(0));
  const even = (count + 1) & ~1;
  const grids = even * reinterpret<u32>(GRID);
  let sines = i32x4.splat(0 - grids), cosines = i32x4.splat(grids + (count << 21));
  for (const end = angles + 16 * even; angles < end; angles += 32) {
    const u1 = v128.load(angles), u2 = v128.load(angles, 16);
    const q1 = f32x4.mul(u1, u1), q2 = f32x4.mul(u2, u2);
    const sine1 = f32x4.mul(f32x4.mul(u1, f32x4.add(q1, sineA)), quadratic(q1, sineB, sineC));
    const sine2 = f32x4.mul(f32x4.mul(u2, f32x4.add(q2, sineA)), quadratic(q2, sineB, sineC));
    const cosine1 = f32x4.mul(f32x4.add(q1, cosineA), quadratic(q1, cosineB, cosineC));
    const cosine2 = f32x4.mul(f32x4.add(q2, cosineA), quadratic(q2, cosineB, cosineC));
    sines = i32x4.add(i32x4.add(sines, multiplyAdd(sine1, cosine1, grid)), multiplyAdd(sine2, cosine2, grid));
    cosines = i32x4.sub(i32x4.sub(cosines, multiplyAdd(sine1, sine1, grid)), multiplyAdd(sine2, sine2, grid));
  }
  addWidened(sum, sines, f64x2.splat(4 * GRID_STEP));
  addWidened(sum + 32, cosines, f64x2.splat(2 * GRID_STEP));
}

/**
 * Adds the sine and cosine of each projection of some points to `sum`. Frequencies are in turns, and there must be room
 * to read one more group of them.
 */
export function addFeatures(sum: usize, frequencies: usize, groups: u32, points: usize, axes: u32, count: u32): void {
  for (let group: u32 = 0; group < groups; group++, sum += 64) {
    if (group % 2 === 0) project(frequencies + 16 * group, 16 * groups, points, 4 * axes, count);
    addGroup(sum, ANGLES + group % 2 * ROW, count);
  }
}

function squaredGap(share: v128, total: v128, prefix: v128): v128 {
  const gap = f64x2.sub(f64x2.mul(share, total), prefix);
  return f64x2.mul(gap, gap);
}

// Written out, since an offset costs nothing only if it is a literal.
function sumOfGaps(total: usize, prefix: usize, groups: u32, share: f64, copy: usize, copies: bool): f64 {
  const shares = f64x2.splat(share);
  let squares = f64x2.splat(0);
  for (const end = total + groups * 64; total < end; total += 64, prefix += 64, copy += 64) {
    const a = v128.load(total), b = v128.load(total, 16), c = v128.load(total, 32), d = v128.load(total, 48);
    const first = f64x2.add(squaredGap(shares, a, v128.load(prefix)), squaredGap(shares, b, v128.load(prefix, 16)));
    const last = f64x2.add(squaredGap(shares, c, v128.load(prefix, 32)), squaredGap(shares, d, v128.load(prefix, 48)));
    squares = f64x2.add(squares, f64x2.add(first, last));
    if (!copies) continue;
    v128.store(copy, a);
    v128.store(copy, b, 16);
    v128.store(copy, c, 32);
    v128.store(copy, d, 48);
  }
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
}

/** The squared length of share·total − prefix. */
export function squaredDistance(total: usize, prefix: usize, groups: u32, share: f64): f64 {
  return inline.always(sumOfGaps(total, prefix, groups, share, 0, false));
}

/** The same, and for little more it leaves a copy of the total over another sum. */
export function squaredDistanceAndCopy(total: usize, prefix: usize, groups: u32, share: f64, copy: usize): f64 {
  return inline.always(sumOfGaps(total, prefix, groups, share, copy, true));
}

/** Takes a multiple of one sum from another, in place. */
export function subtract(target: usize, source: usize, groups: u32, times: f64): void {
  const factor = f64x2.splat(times);
  for (const end = target + groups * 64; target < end; target += 16, source += 16) {
    v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(factor, v128.load(source))));
  }
}

/**
 * Gives the mean of a frame of 2·`half` values, and leaves the squared size of bins 0 to `half` of its Fourier transform
 * about that mean in `power`. `waves` has, for each bin of the lower half and each n from 1 to `half`, the window times
 * the cosine and the sine. The upper half's are the same but for the sign of odd n.
 */
export function framePower(power: usize, frame: usize, folded: usize, waves: usize, half: u32): f64 {
  const mean = meanOf(frame, 2 * half);
  const means = f64x2.replace_lane(f64x2.splat(0), 0, 2 * mean), signs = f64x2.replace_lane(f64x2.splat(1), 1, -1);
  // The sum and the difference of the values n from each end. The middle one is its own partner.
  for (let at: usize = 8; at <= 8 * half; at += 8) {
    const early = v128.load64_splat(frame + at), late = v128.load64_splat(frame + 16 * half - at);
    v128.store(folded + 2 * at - 16, f64x2.sub(f64x2.add(early, f64x2.mul(signs, late)), means));
  }
  for (let bin: u32 = 0; bin <= half / 2; bin++) {
    let odd = f64x2.splat(0), even = f64x2.splat(0);
    for (let at = folded, end = folded + 16 * half; at < end; at += 64, waves += 64) {
      odd = f64x2.add(odd, f64x2.add(productAt(at, waves, 0), productAt(at, waves, 32)));
      even = f64x2.add(even, f64x2.add(productAt(at, waves, 16), productAt(at, waves, 48)));
    }
    store<f64>(power + 8 * bin, squaredLength(f64x2.add(even, odd)));
    store<f64>(power + 8 * (half - bin), squaredLength(f64x2.sub(even, odd)));
  }
  return mean;
}

/**
 * Leaves five doubles in `spread`: the sums of the second and fourth powers of some values about their mean, the lowest
 * and the highest, and the smallest step between two neighbours that differ, or else infinity.
 */
export function frameSpread(spread: usize, values: usize, length: u32, mean: f64): void {
  const means = f64x2.splat(mean), zeros = f64x2.splat(0), infinities = f64x2.splat(Infinity);
  let previous = v128.load64_splat(values);
  let squares = zeros, fourths = zeros, lowest = previous, highest = previous, smallest = infinities;
  for (const end = values + 8 * length; values < end; values += 16) {
    const pair = v128.load(values);
    const square = f64x2.mul(f64x2.sub(pair, means), f64x2.sub(pair, means));
    squares = f64x2.add(squares, square);
    fourths = f64x2.add(fourths, f64x2.mul(square, square));
    lowest = f64x2.pmin(lowest, pair);
    highest = f64x2.pmax(highest, pair);
    const step = f64x2.abs(f64x2.sub(pair, f64x2.shuffle(previous, pair, 1, 2)));
    smallest = f64x2.pmin(smallest, v128.or(v128.and(f64x2.eq(step, zeros), infinities), step));
    previous = pair;
  }
  v128.store(spread, f64x2.add(f64x2.shuffle(squares, fourths, 0, 2), f64x2.shuffle(squares, fourths, 1, 3)));
  v128.store64_lane(spread + 16, f64x2.pmin(lowest, swapped(lowest)), 0);
  v128.store64_lane(spread + 24, f64x2.pmax(highest, swapped(highest)), 0);
  v128.store64_lane(spread + 32, f64x2.pmin(smallest, swapped(smallest)), 0);
}

function swapped(pair: v128): v128 {
  return f64x2.shuffle(pair, pair, 1, 0);
}

// Summed from the first value, so that a large offset costs no precision and a constant has no power at all.
function meanOf(values: usize, length: u32): f64 {
  const first = v128.load64_splat(values);
  let sums = f64x2.splat(0);
  for (let at = values, end = values + 8 * length; at < end; at += 32) {
    sums = f64x2.add(sums, f64x2.add(f64x2.sub(v128.load(at), first), f64x2.sub(v128.load(at, 16), first)));
  }
  return load<f64>(values) + (f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)) / length;
}

function productAt(first: usize, second: usize, offset: usize): v128 {
  return f64x2.mul(v128.load(first + offset), v128.load(second + offset));
}

function squaredLength(pair: v128): f64 {
  const squares = f64x2.mul(pair, pair);
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1);
}
