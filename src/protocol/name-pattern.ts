function matchesOne(token: string, character: string): boolean {
  if (token.length === 1) return token === '?' || token === character;
  const negated = token[1] === '!' || token[1] === '^';
  const ranges = token.slice(negated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gs);
  return negated !== [...ranges].some(([, low = '', high = low]) => low <= character && character <= high);
}

/** Matches an interface name as a shell would: `*`, `?`, `[a-z]` and `[!a-z]`. No pattern takes long. */
export function matchesPattern(pattern: string, name: string): boolean {
  // Element i tells whether the tokens so far can match the first i characters.
  let matched = Array.from({ length: name.length + 1 }, (_, length) => length === 0);
  for (const token of pattern.match(/\[[^\]]+\]|./gs) ?? []) {
    const before = matched;
    const shortest = before.indexOf(true);
    if (shortest < 0) return false;
    matched = before.map((_, i) =>
      token === '*' ? i >= shortest : i > 0 && before[i - 1]! && matchesOne(token, name[i - 1]!),
    );
  }
  return matched[name.length]!;
}
