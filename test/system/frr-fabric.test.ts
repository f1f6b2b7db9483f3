import { test } from 'vitest';
import { missingFrr } from '../../bench/peers/frr.ts';
import { needs, tool } from '../support/needs.ts';
import { FrrFabric } from './frr-fabric.ts';
import { needsLabs, PATIENCE } from './labs.ts';

test('a fabric forwards and fails over with zebra, bgpd and bfdd on every node', async (context) => {
  needsLabs(context);
  needs(context, { what: 'the frr package', present: !missingFrr() }, tool('nft'));
  const fabric = await FrrFabric.build({ patience: PATIENCE, detectionSeconds: 1 });
  context.onTestFinished(() => fabric.lab.down());
  await fabric.start();
  // On a busy machine, zebra 8.4 may lose BGP's routes when an uplink of its own node is set down.
  await fabric.failOver('spine');
});
