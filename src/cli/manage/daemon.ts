/** The daemon that riftctl talks to. */
import { restconfGet, restconfInvoke } from '../../management/client.ts';

export class Daemon {
  constructor(readonly socket: string) {}

  readonly get = (path: string): Promise<unknown> => restconfGet(this.socket, path);

  /** `name` is `module:rpc`. */
  async rpc<Output>(name: string, input?: object): Promise<Output> {
    return ((await restconfInvoke(this.socket, `/restconf/operations/${name}`, name.split(':')[0]!, input)) ??
      {}) as Output;
  }
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}
