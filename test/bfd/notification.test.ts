import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { yanglintArguments } from '../../scripts/yang/modules.ts';
import { SERVED } from '../../scripts/yang/served.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { needs } from '../support/needs.ts';
import { YANGLINT } from '../yang/yanglint.ts';
import { established } from './fixture.ts';

test('each change of state is a notification that yanglint accepts', (context) => {
  needs(context, ...YANGLINT);
  const { clock, a, b, sessions } = established();
  const events = [];
  a.host.notifier = { isHeard: true, send: (event) => events.push(event) };
  const { discriminator, statistics } = a.report();
  b.fate = () => [];
  clock.advance(1000);
  sessions[0].close();

  expect(events.map((event) => event['ietf-bfd-ip-sh:singlehop-notification'])).toMatchObject([
    {
      'new-state': 'down',
      'state-change-reason': 'control-expiry',
      'time-of-last-state-change': new Date(statistics.lastUpAt).toISOString(),
      'local-discr': discriminator,
      'dest-addr': '10.0.0.2',
      interface: 'eth0',
    },
    { 'new-state': 'adminDown', 'state-change-reason': 'admin-down' },
  ]);
  const file = join(scratchDirectory(), 'event.json');
  const modules = yanglintArguments([...SERVED.modules, ...SERVED.deviations], SERVED.folders);
  for (const event of events) {
    writeFileSync(file, JSON.stringify(event));
    execFileSync('yanglint', ['-t', 'notif', ...modules, file], { stdio: 'pipe' });
  }
});
