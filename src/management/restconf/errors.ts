/** Refusals as RESTCONF reports them (RFC 8040 section 7). */
import type { Path } from '../../protocol/operations.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { type ErrorDetails, type ErrorTag, ManagementError } from '../error.ts';
import { keyLeavesOf, schemaAt } from '../path.ts';

/** For where the tag alone does not settle the status. */
export class RestconfError extends ManagementError {
  constructor(
    readonly status: number,
    tag: ErrorTag,
    message: string,
    details?: ErrorDetails,
  ) {
    super(tag, message, details);
  }
}

export function badRequest(message: string): RestconfError {
  return new RestconfError(400, 'invalid-value', message);
}

export function noSuchData(path: Path): RestconfError {
  return new RestconfError(404, 'invalid-value', 'there is no such data', { path: instanceIdentifier(path) });
}

export function statusOf(error: ManagementError): number {
  if (error instanceof RestconfError) return error.status;
  switch (error.tag) {
    case 'in-use':
    case 'lock-denied':
    case 'resource-denied':
    case 'data-exists':
    case 'data-missing':
      return 409;
    case 'too-big':
      return 413;
    case 'access-denied':
      return 403;
    case 'operation-not-supported':
      return 501;
    case 'operation-failed':
      // An error-app-tag names a rule of the schema, and then the fault is the client's.
      return error.details.appTag ? 412 : 500;
    default:
      return 400;
  }
}

/** The content of `errors`. */
export function errorsOf(error: ManagementError): StateNode {
  const { path, appTag } = error.details;
  const entry = {
    'error-type': error instanceof RestconfError ? 'protocol' : 'application',
    'error-tag': error.tag,
    'error-app-tag': appTag,
    // No instance identifier names the root.
    'error-path': path === '/' ? undefined : path || undefined,
    'error-message': printable(error.message),
  };
  return { error: [entry] };
}

/** RFC 7951 section 6.11. */
export function instanceIdentifier(path: Path): string {
  const steps = path.map(({ member, keys = [] }, index) => {
    const node = schemaAt(path.slice(0, index + 1));
    const predicates = keys.map((key, place) => {
      const name = node.kind === 'list' ? keyLeavesOf(node)[place]!.member : '.';
      return key.includes("'") ? `[${name}="${key}"]` : `[${name}='${key}']`;
    });
    return `/${member}${predicates.join('')}`;
  });
  return steps.join('');
}
