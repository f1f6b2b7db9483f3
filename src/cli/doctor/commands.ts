/** `riftctl doctor` and `riftctl metrics`. The daemon does the judging, as only it sees its own namespace. */
import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import { explained, restconfRequest } from '../../management/client.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import { type Daemon, print, printJson } from '../manage/daemon.ts';

interface DoctorOptions {
  readonly json?: true;
  readonly ignore?: readonly string[];
}

function paragraphOf({ check, interface: link, problem, cure }: Finding): string {
  return `${check}${link === undefined ? '' : ` on ${link}`}: ${problem}.\n  Cure: ${cure}\n`;
}

function reportOf(findings: readonly Finding[], ignored: number): string {
  const { length } = findings;
  const verdict =
    length > 0 ? `Found ${length} problem${length > 1 ? 's' : ''}` : 'All is well: no problem was found';
  return [
    ...findings.map(paragraphOf),
    `${verdict}${ignored > 0 ? `, apart from ${ignored} ignored` : ''}.`,
  ].join('\n');
}

async function doctor(daemon: Daemon, { json, ignore = [] }: DoctorOptions): Promise<void> {
  const { finding: all = [] } = await daemon.rpc<{ finding?: Finding[] }>('riftd-monitoring:diagnose');
  const findings = all.filter(({ check }) => !ignore.includes(check));
  if (findings.length > 0) process.exitCode = 1;
  if (json) printJson({ findings });
  else print(reportOf(findings, all.length - findings.length));
}

async function metrics({ socket }: Daemon): Promise<void> {
  const response = await restconfRequest(socket, '/metrics', { accept: 'text/plain' });
  process.stdout.write(await explained(text(response), socket));
}

export function addMonitoringCommands(program: Command, daemon: () => Daemon): void {
  program
    .command('doctor')
    .description('look for common faults and give their cures; the exit status is 1 if there is one')
    .option('--json', 'print the findings as JSON')
    .option(
      '--ignore <checks...>',
      'leave out the findings of these checks, such as forwarding-off on a server',
    )
    .action((options: DoctorOptions) => doctor(daemon(), options));
  program
    .command('metrics')
    .description("print the metrics in Prometheus's text format")
    .action(() => metrics(daemon()));
}
