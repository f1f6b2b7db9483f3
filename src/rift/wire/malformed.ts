import { BadInput } from '../../text/failure.ts';

/** Bytes that are not a RIFT packet. A neighbor can cause these at line rate, so no stack is captured. */
export class MalformedPacket extends BadInput {
  readonly reason: string;
  /** Counts from the start of what was being read: the UDP payload for an envelope, else the body. */
  readonly offset: number;

  constructor(reason: string, offset: number) {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(`${reason} at byte ${offset}`);
    Error.stackTraceLimit = stackTraceLimit;
    this.reason = reason;
    this.offset = offset;
  }
}
