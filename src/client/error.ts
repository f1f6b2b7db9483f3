import { Refusal } from '../management/client.ts';
import { BadInput, Failure } from '../text/failure.ts';
import type * as api from './api.ts';

export class RibError extends Failure implements api.RibError {
  override readonly name = 'RibError';

  constructor(
    message: string,
    readonly code: string,
    override readonly exitStatus: number = 1,
  ) {
    super(message);
  }
}

export function asRibError(error: unknown): unknown {
  if (!(error instanceof Failure) || error instanceof RibError) return error;
  const code =
    error instanceof Refusal ? error.tag : error instanceof BadInput ? 'invalid-value' : 'unreachable';
  return new RibError(error.message, code, error.exitStatus);
}
