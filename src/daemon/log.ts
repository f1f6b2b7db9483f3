/** The daemon's log: pino's JSON lines on standard error, written by the main thread alone. */
import pino from 'pino';
import type { LogFields, Logger } from '../protocol/host.ts';
import { printable } from '../text/printable.ts';
import type { LogLevel, LogLine } from './messages.ts';

export interface DaemonLog extends Logger {
  write(line: LogLine): void;
}

export function openLog(least: LogLevel, destination: pino.DestinationStream = standardError()): DaemonLog {
  const logger = pino(
    // A line carries the time at which its thread made it.
    { level: least, base: null, timestamp: false, formatters: { level: (level) => ({ level }) } },
    destination,
  );
  const write = ({ time, level, fields, message }: LogLine): void => {
    const members = Object.entries(fields).map(([name, value]) => [
      // To a protocol a level is a node's, and to pino it is the line's.
      name === 'level' ? 'nodeLevel' : name,
      typeof value === 'string' ? printable(value) : value,
    ]);
    logger[level]({ time: new Date(time).toISOString(), ...Object.fromEntries(members) }, message);
  };
  const at = (level: LogLevel) => (fields: LogFields, message: string) =>
    write({ time: Date.now(), level, fields, message });
  return { write, debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

function standardError(): pino.DestinationStream {
  // A full disk or a closed terminal costs log lines, and must not cost the routes.
  return pino.destination({ dest: 2, sync: true, maxLength: 1 << 20 }).on('error', () => {});
}
