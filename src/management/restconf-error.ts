import { printable } from '../text/printable.ts';

type ErrorTag = 'invalid-value' | 'unknown-element' | 'operation-not-supported' | 'operation-failed';

/** A refusal, with a status and a tag that go together in the table of RFC 8040 section 7. */
export class RestconfError extends Error {
  readonly status: number;
  readonly tag: ErrorTag;

  constructor(status: number, tag: ErrorTag, message: string) {
    super(message);
    this.status = status;
    this.tag = tag;
  }

  /** RFC 8040 section 7.1. */
  body(): object {
    const error = {
      'error-type': this.status >= 500 ? 'application' : 'protocol',
      'error-tag': this.tag,
      'error-message': printable(this.message),
    };
    return { 'ietf-restconf:errors': { error: [error] } };
  }
}

export function badRequest(message: string): RestconfError {
  return new RestconfError(400, 'invalid-value', message);
}
