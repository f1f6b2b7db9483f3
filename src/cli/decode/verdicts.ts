/** What checking a capture's packets against keys has come to. */
import { counted, type Dissector } from './dissector.ts';

export type Verdict = 'absent' | 'unchecked' | 'unknown-key' | 'valid' | 'wrong';

export class Tally {
  private readonly counts = new Map<Verdict, { count: number; firstFrame: number }>();

  constructor(private readonly noun: string) {}

  add(verdict: Verdict, frame: number): Verdict {
    const { count = 0, firstFrame = frame } = this.counts.get(verdict) ?? {};
    this.counts.set(verdict, { count: count + 1, firstFrame });
    return verdict;
  }

  conclude(hasKeys: boolean): ReturnType<Dissector['conclude']> {
    const told = (verdict: Verdict, words: string): string[] => {
      const entry = hasKeys && this.counts.get(verdict);
      return entry ? [`${counted(entry.count, this.noun)} ${words}, first in frame ${entry.firstFrame}`] : [];
    };
    return {
      notes: [...told('absent', 'absent'), ...told('unknown-key', 'not checked for lack of the key')],
      findings: told('wrong', 'wrong'),
    };
  }
}
