/** The candidate that takes the fewest edits to make from a word, whatever their letter case. */
export function nearest(word: string, candidates: readonly string[]): string {
  const typed = word.slice(0, 64).toLowerCase();
  const distances = candidates.map((candidate) => {
    const known = candidate.toLowerCase();
    // A word that is the start of a longer key, or the reverse, is as good as one slip.
    return Math.min(editDistance(typed, known), known.startsWith(typed) || typed.startsWith(known) ? 1.5 : Infinity);
  });
  return candidates[distances.indexOf(Math.min(...distances))];
}

function editDistance(first: string, second: string): number {
  let above = Array.from({ length: second.length + 1 }, (_, column) => column);
  for (let row = 0; row < first.length; row++) {
    const costs = [row + 1];
    for (let column = 0; column < second.length; column++) {
      const replace = above[column] + (first[row] === second[column] ? 0 : 1);
      costs.push(Math.min(replace, above[column + 1] + 1, costs[column] + 1));
    }
    above = costs;
  }
  return above[second.length];
}
