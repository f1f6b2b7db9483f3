/** The state of ietf-netconf-monitoring (RFC 6022). It is there from the start, so it imports only types of the server. */
import type { StateNode } from '../../protocol/state.ts';
import { formatTime } from '../../text/time.ts';
import { CAPABILITIES, type Datastore, DATASTORES } from './capabilities.ts';
import { schemaFiles } from './schema-files.ts';

export type Counters = Record<'in-rpcs' | 'in-bad-rpcs' | 'out-rpc-errors' | 'out-notifications', number>;
export type Ending = 'closed' | 'killed' | 'dropped' | 'bad-hello';

/** As the client states it. It is for the record, and grants nothing. */
export interface Peer {
  readonly user: string;
  /** The address of the SSH client. */
  readonly source?: string;
}

export interface Lock {
  readonly session: number;
  /** Milliseconds since 1970. */
  readonly time: number;
}

interface SessionRecord {
  readonly id: number;
  readonly peer: Peer;
  readonly loginTime: number;
  readonly counters: Counters;
}

/** What the server has now. */
export interface Activity {
  readonly sessions: readonly SessionRecord[];
  readonly locks: ReadonlyMap<Datastore, Lock>;
}

export function newCounters(): Counters {
  return { 'in-rpcs': 0, 'in-bad-rpcs': 0, 'out-rpc-errors': 0, 'out-notifications': 0 };
}

export class Statistics {
  readonly startTime = Date.now();
  readonly counters = newCounters();
  readonly endings: Record<Ending, number> = { closed: 0, killed: 0, dropped: 0, 'bad-hello': 0 };
  sessionsBegun = 0;
}

export function netconfState(statistics: Statistics, activity: Activity | undefined): StateNode {
  const datastore = DATASTORES.map((name) => {
    const lock = activity?.locks.get(name);
    const holder = lock && { 'locked-by-session': lock.session, 'locked-time': formatTime(lock.time) };
    return { name, locks: holder && { 'global-lock': holder } };
  });
  const schema = schemaFiles().map(({ name, revision, namespace }) => ({
    identifier: name,
    version: revision,
    format: 'ietf-netconf-monitoring:yang',
    namespace,
    location: ['NETCONF'],
  }));
  const session = activity?.sessions.map(({ id, peer, loginTime, counters }) => ({
    'session-id': id,
    transport: peer.source ? 'ietf-netconf-monitoring:netconf-ssh' : 'riftd-netconf:local',
    username: peer.user,
    'source-host': peer.source,
    'login-time': formatTime(loginTime),
    ...counters,
  }));
  return {
    'ietf-netconf-monitoring:netconf-state': {
      capabilities: { capability: CAPABILITIES },
      datastores: { datastore },
      schemas: { schema },
      sessions: session?.length ? { session } : undefined,
      statistics: {
        'netconf-start-time': formatTime(statistics.startTime),
        'in-bad-hellos': statistics.endings['bad-hello'],
        'in-sessions': statistics.sessionsBegun,
        'dropped-sessions': statistics.endings.dropped,
        ...statistics.counters,
      },
    },
  };
}
