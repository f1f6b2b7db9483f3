/** One client, from its hello to its end. Requests are read only as fast as their replies are taken. */
import type { Duplex } from 'node:stream';
import { messageOf } from '../../text/failure.ts';
import type { XmlElement } from '../../text/xml.ts';
import type { Selection } from '../datastore.ts';
import { asManagementError, ManagementError } from '../error.ts';
import type { Service } from '../service.ts';
import type { Datastores, SessionClient } from './datastores.ts';
import { passesFilter } from './filter.ts';
import { Framing } from './framing.ts';
import {
  notificationMessage,
  operationIn,
  parseMessage,
  readHello,
  replyOpening,
  serverHello,
} from './messages.ts';
import { type Counters, type Ending, newCounters, type Peer, type Statistics } from './monitoring.ts';
import { perform } from './operations.ts';
import { Outbox } from './outbox.ts';
import type { Caller } from './request.ts';
import { rpcError } from './rpc-error.ts';

export const HELLO_SECONDS = 60;
/** For the client to read the last reply, while it may still be sending. */
const LINGER_MS = 2000;
const END_OF_REPLY = '</rpc-reply>';

/** What the sessions share. */
export interface SessionHost {
  readonly service: Service;
  readonly datastores: Datastores;
  readonly statistics: Statistics;
  inTurn(work: () => Promise<void> | void): Promise<void>;
  kill(session: number, killer: number): Promise<void>;
  /** Never rejects. */
  release(session: Session, ending: Ending, cause: string): Promise<void>;
}

export class Session implements Caller {
  readonly service: Service;
  readonly datastores: Datastores;
  readonly client: SessionClient;
  readonly loginTime = Date.now();
  readonly counters = newCounters();
  private readonly framing = new Framing();
  private readonly outbox: Outbox;
  private greeted = false;
  private unsubscribe: (() => void) | undefined;
  private ended: Promise<void> | undefined;

  constructor(
    readonly id: number,
    readonly peer: Peer,
    private readonly stream: Duplex,
    private readonly host: SessionHost,
  ) {
    this.service = host.service;
    this.datastores = host.datastores;
    this.client = { author: `${peer.user} (NETCONF)`, session: id };
    this.outbox = new Outbox(stream, this.framing);
  }

  async run(): Promise<void> {
    const impatience = setTimeout(() => {
      if (!this.greeted) void this.abort('dropped', `no hello in ${HELLO_SECONDS} s`);
    }, HELLO_SECONDS * 1000).unref();
    try {
      await this.outbox.send(serverHello(this.id));
      await this.converse();
      void this.end('dropped', 'the client went away');
    } catch (error) {
      const isRefusal = error instanceof ManagementError;
      void this.end(isRefusal && !this.greeted ? 'bad-hello' : 'dropped', messageOf(error));
    }
    clearTimeout(impatience);
    this.stream.end().resume();
    setTimeout(() => this.stream.destroy(), LINGER_MS).unref();
  }

  /** Settles once its locks are free and its unconfirmed commit is undone. */
  abort(ending: Ending, cause: string): Promise<void> {
    this.stream.destroy();
    return this.end(ending, cause);
  }

  readonly inTurn: Caller['inTurn'] = (work) =>
    this.host.inTurn(() => {
      if (this.ended) throw new ManagementError('operation-failed', 'the session has ended');
      return work(this.datastores);
    });

  subscribe(filter: readonly Selection[] | undefined): void {
    if (this.unsubscribe)
      throw new ManagementError('operation-failed', 'this session has a subscription already');
    this.unsubscribe = this.service.subscribe((notification) => {
      if (filter && !passesFilter(notification.event, filter)) return;
      if (this.outbox.offer(notificationMessage(notification))) this.count('out-notifications');
      // To leave some out would deceive the client.
      else void this.abort('dropped', 'the client does not read its notifications');
    });
  }

  close(): Promise<void> {
    return this.end('closed', 'the client closed it');
  }

  kill(session: number): Promise<void> {
    return this.host.kill(session, this.id);
  }

  private end(ending: Ending, cause: string): Promise<void> {
    if (!this.ended) this.unsubscribe?.();
    return (this.ended ??= this.host.release(this, ending, cause));
  }

  private async converse(): Promise<void> {
    for await (const bytes of this.stream.iterator({ destroyOnReturn: false })) {
      for await (const message of this.messagesIn(bytes)) {
        if (this.greeted) await this.answer(message);
        else this.framing.chunked = readHello(parseMessage(message, 'hello'));
        this.greeted = true;
        if (this.ended) return;
      }
    }
  }

  /** RFC 6242 section 4.2: bad framing ends the session. The client is told why. */
  private async *messagesIn(bytes: Buffer): AsyncGenerator<Buffer, void> {
    try {
      yield* this.framing.read(bytes);
    } catch (error) {
      if (this.greeted) await this.refuse(error, undefined, true);
      throw error;
    }
  }

  private async answer(message: Buffer): Promise<void> {
    let rpc: XmlElement | undefined;
    let operation: XmlElement | undefined;
    let start: string;
    let rest: AsyncGenerator<string, void> | undefined;
    try {
      rpc = parseMessage(message, 'rpc');
      operation = operationIn(rpc);
      this.count('in-rpcs');
      const reply = (await perform(operation, this)) ?? '<ok/>';
      if (typeof reply !== 'string') rest = reply;
      start = replyOpening(rpc) + (typeof reply === 'string' ? reply : (await reply.next()).value);
    } catch (error) {
      return this.refuse(error, rpc, operation === undefined);
    }
    if (!rest) return this.outbox.send(start + END_OF_REPLY);
    try {
      await this.outbox.send(END_OF_REPLY, startingWith(start, rest));
    } catch (error) {
      // Half a message cannot be taken back.
      void this.abort('dropped', messageOf(error));
      await rest.return();
    }
  }

  private refuse(cause: unknown, rpc: XmlElement | undefined, inEnvelope: boolean): Promise<void> {
    if (inEnvelope) this.count('in-bad-rpcs');
    this.count('out-rpc-errors');
    let error = asManagementError(cause);
    // RFC 6241 appendix A: base:1.0 does not know this tag.
    if (error.tag === 'malformed-message' && !this.framing.chunked) {
      error = new ManagementError('operation-failed', error.message);
    }
    return this.outbox.send(replyOpening(rpc) + rpcError(error, inEnvelope) + END_OF_REPLY);
  }

  private count(counter: keyof Counters): void {
    for (const counters of [this.counters, this.host.statistics.counters])
      counters[counter] = (counters[counter] + 1) >>> 0;
  }
}

async function* startingWith(first: string, rest: AsyncIterable<string>): AsyncGenerator<string, void> {
  yield first;
  yield* rest;
}
