/**
 * Patterns of interface names: a shell's `*`, `?`, `[a-z]`, `[!a-z]` and `{a,b}`, with ranges of numbers such as
 * `[49-52]` and `{49..52}`, and commas between alternatives. Braces are never expanded, so no pattern takes long.
 */
import type { Link } from './host.ts';
import { namesOf } from './links.ts';

/** How far a part of a pattern can have matched, and whether a `*` or a number got it there. */
type Place = `${number}${'' | '*' | '#'}`;
type Step = (name: string, place: Place) => Place[];
/** Takes all places at once, so that nested braces do not multiply the work. */
type Matcher = (name: string, places: readonly Place[]) => Place[];

const NUMBERS = /^\d+(-\d+)?(,\d+(-\d+)?)*$/;
const BRACE_RANGE = /^\{(\d+)\.\.(\d+)\}$/;

const isDigit = (character: string | undefined): boolean => /\d/.test(character ?? '');

/** Single characters, whole brackets, and whole pairs of braces. One that has no partner is a character. */
function tokensOf(pattern: string): string[] {
  const tokens: string[] = [];
  const openings: number[] = [];
  for (const token of pattern.match(/\[[^\]]+\]|./gs) ?? []) {
    if (token === '{') openings.push(tokens.length);
    const opening = token === '}' ? openings.pop() : undefined;
    tokens.push(opening === undefined ? token : tokens.splice(opening).join('') + token);
  }
  return tokens;
}

/** Splits at the commas that stand outside brackets and braces. */
export function alternativesOf(pattern: string): string[] {
  const alternatives = [''];
  for (const token of tokensOf(pattern)) alternatives.push(token === ',' ? '' : alternatives.pop() + token);
  return alternatives;
}

/** Whether the text has anything that makes it more than a name. */
export const isPattern = (text: string): boolean => /[*?[\],]|\{.*\}/s.test(text);

function character(fits: (character: string) => boolean): Step {
  return (name, place) => {
    const at = parseInt(place);
    return at < name.length && fits(name[at]!) ? [`${at + 1}`] : [];
  };
}

/** A `*` takes no digit from a number beside it, or `swp[1-16]*` would match swp17. */
const anyText: Step = (name, place) => {
  const at = parseInt(place);
  if (place.endsWith('#') && isDigit(name[at])) return [];
  return Array.from(
    { length: name.length - at + 1 },
    (_, taken) => `${at + taken}${taken ? '*' : ''}` as const,
  );
};

/** `ranges` is like `1-4,49-52`. A bound with a leading zero gives the width, as in `01-12`. */
function number(ranges: string, negated: boolean): Step {
  const tests = ranges.split(',').map((range) => {
    const bounds = range.split('-');
    const width = bounds.find((bound) => /^0\d/.test(bound))?.length ?? 0;
    const [low, high] = [Math.min(...bounds.map(Number)), Math.max(...bounds.map(Number))];
    return (digits: string) =>
      low <= +digits && +digits <= high && String(+digits).padStart(width, '0') === digits;
  });
  return (name, place) => {
    const at = parseInt(place);
    if (place.endsWith('*') && isDigit(name[at - 1])) return [];
    const [digits] = /^\d*/.exec(name.slice(at))!;
    return Array.from(digits, (_, last) => digits.slice(0, last + 1))
      .filter((taken) => negated !== tests.some((test) => test(taken)))
      .map((taken) => `${at + taken.length}#` as const);
  };
}

function bracket(token: string): Step {
  const negated = token[1] === '!' || token[1] === '^';
  const members = token.slice(negated ? 2 : 1, -1);
  // A set of single digits is a shell's: `[1-9]*` matches 10, and `[13]` is 1 or 3.
  if (NUMBERS.test(members) && /[-,]/.test(members) && /\d\d/.test(members)) return number(members, negated);
  const ranges = [...members.matchAll(/(.)(?:-(.))?/gs)];
  return character(
    (each) => negated !== ranges.some(([, low = '', high = low]) => low <= each && each <= high),
  );
}

function stepOf(token: string): Step | undefined {
  if (token === '*') return anyText;
  if (token.length === 1) return character((each) => token === '?' || each === token);
  if (token.startsWith('[')) return bracket(token);
  const range = BRACE_RANGE.exec(token);
  return range ? number(`${range[1]}-${range[2]}`, false) : undefined;
}

function matcherOf(token: string): Matcher {
  const step = stepOf(token);
  if (!step) return anyOf(token.slice(1, -1));
  return (name, places) => [...new Set(places.flatMap((place) => step(name, place)))];
}

function anyOf(pattern: string): Matcher {
  const sequences = alternativesOf(pattern).map((each) => tokensOf(each).map(matcherOf));
  return (name, starts) => [
    ...new Set(sequences.flatMap((parts) => parts.reduce((places, part) => part(name, places), starts))),
  ];
}

/** Linux allows braces and commas in a name, so a pattern also matches its own text. */
export function matchesPattern(pattern: string, name: string): boolean {
  if (pattern === name) return true;
  return isPattern(pattern) && anyOf(pattern)(name, ['0']).some((place) => parseInt(place) === name.length);
}

export function matchesLink(pattern: string, link: Link): boolean {
  return namesOf(link).some((name) => matchesPattern(pattern, name));
}

/** The first that matches the link's own name, or else the first that matches an alternative one. */
export function patternFor<Entry extends { readonly pattern: string }>(
  link: Link,
  entries: readonly Entry[],
): Entry | undefined {
  return (
    entries.find(({ pattern }) => matchesPattern(pattern, link.name)) ??
    entries.find(({ pattern }) => link.altNames?.some((name) => matchesPattern(pattern, name)))
  );
}
