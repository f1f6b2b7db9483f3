/** Other processes, as /proc shows them. */
import { readdirSync, readFileSync } from 'node:fs';

/** A process ID together with what tells it from a later process of the same ID. */
export interface ProcessIdentity {
  pid: number;
  birth: string;
}

interface ProcessStatus {
  parent: number;
  startTicks: string;
}

/** Undefined for a process that has ended, even if nobody has collected it yet. See proc_pid_stat(5). */
function statusOf(pid: number): ProcessStatus | undefined {
  let text: string;
  try {
    text = readFileSync(`/proc/${pid}/stat`, 'latin1');
  } catch {
    return undefined;
  }
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields[0] === 'Z' ? undefined : { parent: Number(fields[1]), startTicks: fields[19]! };
}

function birthOf(pid: number): string | undefined {
  const status = statusOf(pid);
  return status && `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()}/${status.startTicks}`;
}

export function identify(pid: number): ProcessIdentity {
  return { pid, birth: birthOf(pid) ?? 'ended' };
}

export function isAlive({ pid, birth }: ProcessIdentity): boolean {
  return birthOf(pid) === birth;
}

export function descendantsOf(ancestor: ProcessIdentity): ProcessIdentity[] {
  if (!isAlive(ancestor)) return [];
  const processes = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((name) => ({ pid: Number(name), parent: statusOf(Number(name))?.parent }));
  const family = [ancestor.pid];
  for (const member of family) {
    for (const { pid, parent } of processes) if (parent === member) family.push(pid);
  }
  return family.slice(1).map(identify);
}

export function signalProcess(target: ProcessIdentity, signal: NodeJS.Signals): void {
  try {
    if (isAlive(target)) process.kill(target.pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
