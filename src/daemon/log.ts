/** The daemon's log: pino's JSON lines on standard error, written by the main thread alone. */
import pino from 'pino';
import type { LogFields, Logger } from '../protocol/host.ts';
import { printable } from '../text/printable.ts';
import { formatTime } from '../text/time.ts';
import { droppedLines, LogLimiter } from './log-limiter.ts';
import { type LogOutput, StandardError } from './log-output.ts';
import type { LogLevel, LogLine } from './messages.ts';

export interface DaemonLog extends Logger {
  /** For a worker's lines, whose rate it has limited itself. */
  write(line: LogLine): void;
  flush(): void;
}

/** The journal takes a line's priority from this prefix: see sd-daemon(3). */
const PRIORITIES: Readonly<Record<LogLevel, string>> = {
  debug: '<7>',
  info: '<6>',
  warn: '<4>',
  error: '<3>',
};

export function openLog(least: LogLevel, output: LogOutput = new StandardError()): DaemonLog {
  let prefix = '';
  const logger = pino(
    // A line carries the time at which its thread made it.
    { level: least, base: null, timestamp: false, formatters: { level: (level) => ({ level }) } },
    { write: (text) => output.write(prefix + text) },
  );
  const write = ({ time, level, fields, message }: LogLine): void => {
    const members = Object.entries(fields).map(([name, value]) => [
      // To a protocol a level is a node's, and to pino it is the line's.
      name === 'level' ? 'nodeLevel' : name,
      typeof value === 'string' ? printable(value) : value,
    ]);
    if (output.isJournal) prefix = PRIORITIES[level];
    logger[level]({ time: formatTime(time), ...Object.fromEntries(members) }, message);
  };
  output.onLoss = (lines) => write(droppedLines({ lines, cause: 'standard error did not take them' }));
  const limiter = new LogLimiter(write);
  const at = (level: LogLevel) => (fields: LogFields, message: string) => {
    if (logger.isLevelEnabled(level)) limiter.offer({ time: Date.now(), level, fields, message });
  };
  const flush = (): void => limiter.endWindow();
  return { write, flush, debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
