// Steers a prefix over one of the links that RIFT spreads it across, until Ctrl-C. While that link is down,
// RIFT's route takes over. In a checkout:
//
//   npx riftlab up
//   npx riftlab exec leaf11 node "$PWD/examples/steer.js" 10.2.2.0/24 spine11
import { setTimeout } from 'node:timers/promises';
import { ribClient } from 'riftd';

const [destination, dev] = process.argv.slice(2);
if (!dev) {
  console.error('usage: steer.js PREFIX INTERFACE');
  process.exit(2);
}
const client = ribClient();
const rib = destination.includes(':') ? 'ipv6-main' : 'ipv4-main';
const index = 1;
const stop = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort());

async function steer() {
  console.log(`waiting for a route to ${destination} over ${dev}`);
  while (!stop.signal.aborted) {
    const found = await client.lookup(rib, destination.split('/')[0]);
    const nextHop = found?.hops.find((hop) => hop.dev === dev);
    if (nextHop) {
      const { failures } = await client.addRoutes(rib, [{ index, match: { destination }, nextHop }]);
      if (failures.length > 0) throw new Error(failures[0].reason);
      return;
    }
    await setTimeout(100);
  }
}

for await (const event of client.watch({ signal: stop.signal })) {
  // This comes first, and again whenever riftd has restarted and so forgotten the route.
  if (event.type === 'start') await steer();
  if (event.type === 'route') console.log(`${event.match.destination}: ${event.status}`);
}
await client.deleteRoutes(rib, [index]);
