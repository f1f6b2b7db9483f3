/** Something went wrong that the user can act on. The message is one line, and no stack is shown. */
export class Failure extends Error {
  readonly exitStatus: number = 1;
}

/** Wrong usage or input. */
export class BadInput extends Failure {
  override readonly exitStatus: number = 2;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
