/** The candidate that was most likely meant, if any is near enough to be a slip of the hand. */
export function nearestName(wrong: string, candidates: Iterable<string>): string | undefined {
  const typed = wrong.toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  const containing: string[] = [];
  for (const candidate of candidates) {
    const name = candidate.toLowerCase();
    if (typed.length >= 3 && name.includes(typed)) containing.push(candidate);
    if (Math.abs(name.length - typed.length) >= least) continue;
    const distance = editDistance(typed, name);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest ?? containing.sort((a, b) => a.length - b.length)[0];
}

/** Insertions, deletions, substitutions, and swaps of neighbors. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const substituted = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        previous[j]! + 1,
        row[j - 1]! + 1,
        substituted,
        swapped ? older[j - 2]! + 1 : Infinity,
      );
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}
