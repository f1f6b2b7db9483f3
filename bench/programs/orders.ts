/** The other end of `../program.ts`. */
import { createInterface } from 'node:readline';

/** On the clock by which `ip monitor` stamps its events. */
export const millisecondsSince1970 = (): number => performance.timeOrigin + performance.now();

export const answer = (value: unknown): void => console.log(JSON.stringify(value));

/** Answers each order with what its handler gives. */
export function obey(handlers: Record<string, (number: number) => unknown>): void {
  createInterface(process.stdin)
    .on('line', async (line) => {
      const [order, number] = line.split(' ');
      answer((await handlers[order!]!(Number(number))) ?? null);
    })
    .on('close', () => process.exit());
  answer('ready');
}
