/** Declares `riftctl route`. Its code loads only when it runs. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { AddFlags, DeleteFlags, RouteFlags } from './actions.ts';

function whole(text: string): bigint {
  if (!/^\d{1,20}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return BigInt(text);
}

export function addRouteCommands(program: Command, socket: () => string): void {
  const actions = (): Promise<typeof import('./actions.ts')> => import('./actions.ts');
  const route = program
    .command('route')
    .description('add, delete and look up routes, which last until riftd ends');
  const command = (name: string, summary: string): Command =>
    route
      .command(name)
      .description(summary)
      .option('--rib <name>', 'a RIB other than the main one')
      .option('--json', 'print JSON');
  const changing = (name: string, summary: string, preference: string): Command =>
    command(name, summary)
      .argument('<prefix>', 'the destination')
      .option('--from <prefix>', 'only packets from this source')
      .option('--preference <number>', preference, (text) => Number(whole(text)));

  changing(
    'add',
    'add a route, and print what became of it',
    'the lowest wins; 10 by default, and RIFT has 20',
  )
    .option('--via <address>', 'the gateway, which any route may lead to')
    .option('--dev <name>', 'the outgoing interface')
    .addOption(
      new Option('--special <kind>', 'in place of a gateway or an interface')
        .choices(['discard', 'discard-with-error', 'receive'])
        .conflicts(['via', 'dev']),
    )
    .option('--local-only', 'never redistribute it')
    .action(async (prefix: string, flags: AddFlags) => (await actions()).add(socket(), prefix, flags));

  changing('delete', 'delete a route that riftctl or another client added', 'which one, if there are several')
    .option('--index <number>', 'which one, as show routes numbers them', whole)
    .action(async (prefix: string, flags: DeleteFlags) => (await actions()).remove(socket(), prefix, flags));

  command('lookup', 'print the active route to an address')
    .argument('<address>')
    .action(async (address: string, flags: RouteFlags) => (await actions()).lookup(socket(), address, flags));
}
