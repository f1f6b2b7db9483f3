/** Refusals in the terms that RESTCONF and NETCONF share (RFC 6241 appendix A). */
import { MissingData, NoSuchTarget } from '../protocol/operations.ts';
import { BadInput, Failure, messageOf } from '../text/failure.ts';
import { InvalidData, type Violation } from '../yang/instance.ts';

export type ErrorTag =
  | 'in-use'
  | 'invalid-value'
  | 'too-big'
  | 'missing-attribute'
  | 'bad-attribute'
  | 'unknown-attribute'
  | 'missing-element'
  | 'bad-element'
  | 'unknown-element'
  | 'unknown-namespace'
  | 'access-denied'
  | 'lock-denied'
  | 'resource-denied'
  | 'data-exists'
  | 'data-missing'
  | 'operation-not-supported'
  | 'operation-failed'
  | 'malformed-message';

export interface ErrorDetails {
  /** An instance identifier (RFC 7951 section 6.11). */
  readonly path?: string;
  readonly appTag?: string;
  /** The session that holds the lock. */
  readonly session?: number;
}

export class ManagementError extends Failure {
  constructor(
    readonly tag: ErrorTag,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }
}

/** RFC 7950 section 15. */
function tagsOf(violation: Violation): [ErrorTag, string?] {
  switch (violation) {
    case 'must-violation':
    case 'too-few-elements':
    case 'too-many-elements':
      return ['operation-failed', violation];
    case 'instance-required':
    case 'missing-choice':
      return ['data-missing', violation];
    default:
      return [violation];
  }
}

export function asManagementError(error: unknown): ManagementError {
  if (error instanceof ManagementError) return error;
  if (error instanceof InvalidData) {
    const [tag, appTag] = tagsOf(error.violation);
    return new ManagementError(tag, error.message, { path: error.path, appTag });
  }
  if (error instanceof MissingData)
    return new ManagementError('data-missing', error.message, { appTag: error.appTag });
  if (error instanceof NoSuchTarget) return new ManagementError('data-missing', error.message);
  return new ManagementError(
    error instanceof BadInput ? 'invalid-value' : 'operation-failed',
    messageOf(error),
  );
}
