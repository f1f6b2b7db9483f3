/** What an operation is given, and what it gives. */
import type { XmlElement } from '../../text/xml.ts';
import type { Selection } from '../datastore.ts';
import type { Service } from '../service.ts';
import type { Datastores, SessionClient } from './datastores.ts';

/** The session, as its operations see it. */
export interface Caller {
  readonly service: Service;
  readonly client: SessionClient;
  /** For reading. */
  readonly datastores: Pick<Datastores, 'treeOf'>;
  /** Runs when no other session is changing the datastores, unless this one has ended by then. */
  inTurn(work: (datastores: Datastores) => Promise<void> | void): Promise<void>;
  subscribe(filter: readonly Selection[] | undefined): void;
  /** Once the reply is sent. */
  close(): Promise<void>;
  kill(session: number): Promise<void>;
}

/** The content of the `<rpc-reply>`, whole or in pieces. Nothing means `<ok/>`. */
export type Reply = string | AsyncGenerator<string, void> | undefined;

export type Handler = (operation: XmlElement, caller: Caller) => Promise<Reply> | Promise<void> | Reply;
