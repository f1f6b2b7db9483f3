/** What `riftctl explain` and `riftlab explain` are asked about. */
import type { Command } from 'commander';
import { formatAddress, parseAddress } from '../../net/address.ts';
import { formatPrefix, parsePrefix } from '../../net/prefix.ts';
import { BadInput } from '../../text/failure.ts';
import type { DataTree } from '../../yang/instance.ts';

export function withSubject(command: Command): Command {
  return command
    .argument('<subject>', 'an address, a prefix, "level" or "interface"')
    .argument('[name]', 'after "interface", its name')
    .option('--json', 'print JSON');
}

/** The input of `riftd-explain:explain`. */
export function subjectInput(subject: string, name: string | undefined): DataTree {
  if (subject === 'interface') {
    if (name === undefined) throw new BadInput('"interface" must be followed by its name');
    return { interface: name };
  }
  if (name !== undefined) throw new BadInput(`"${name}" is one word too many`);
  if (subject === 'level') return { level: [null] };
  const [address, prefix] = [parseAddress(subject), parsePrefix(subject)];
  if (address !== undefined) return { address: formatAddress(address) };
  if (prefix !== undefined) return { prefix: formatPrefix(prefix) };
  throw new BadInput(`cannot explain "${subject}": give an address, a prefix, "level" or "interface NAME"`);
}
