/** Entries of `ietf-interfaces` that are not in effect, wholly or in part. */
import { namedTwiceFindings, noSuchLink } from '../../protocol/findings.ts';
import { configuredName, linksByName } from '../../protocol/links.ts';
import type { Finding } from '../../protocol/monitoring.ts';
import type { InterfaceConfig } from './config.ts';
import { Device } from './device.ts';
import { typesOf } from './link-type.ts';
import { satisfies, type Setting, SETTING_NAMES, SETTINGS } from './settings.ts';
import type { StateSources } from './state.ts';

const OWNER = 'ietf-interfaces';

function* entryFindings(
  { name, type, settings }: InterfaceConfig,
  device: Device,
  refusals: ReadonlyMap<string, string> = new Map(),
): Generator<Finding> {
  const types = typesOf(device.link);
  if (!types.includes(type)) {
    return yield {
      check: 'interface-type',
      problem: `nothing of its entry in ${OWNER} is applied, addresses included, as that has the type ${type} and the link is of type ${types[0]}`,
      cure: `Change the type of ${name} to ${types[0]}.`,
    };
  }
  for (const [setting, cause] of refusals) {
    yield {
      check: 'setting-refused',
      problem: `${setting} of its entry in ${OWNER} is not applied: ${cause}`,
      cure: 'Correct the setting, or remove the cause and set the link down and up.',
    };
  }
  // riftd does not fight a program that changes these afterwards.
  const changed = SETTING_NAMES.filter((each) => {
    const [wanted, { leaf, read }]: [(typeof settings)[typeof each], Setting] = [
      settings[each],
      SETTINGS[each],
    ];
    return wanted !== undefined && !refusals.has(leaf) && !satisfies(read(device), wanted);
  });
  for (const leaf of new Set(changed.map((each) => SETTINGS[each].leaf))) {
    yield {
      check: 'setting-changed',
      problem: `${leaf} is no longer as its entry in ${OWNER} has it, as something else has changed it`,
      cure: 'Change it back, or take it out of the entry. The next commit applies the entry again.',
    };
  }
}

export function* interfaceFindings({ channel, links, configs, refusals }: StateSources): Generator<Finding> {
  const present = linksByName(links.all());
  for (const [name, config] of configs) {
    const link = present.get(name);
    if (!link) yield noSuchLink(name, `an entry of ${OWNER}`);
    const device = link && configuredName(link, configs) === name && Device.read(channel, link.index);
    if (!device) continue;
    for (const finding of entryFindings(config, device, refusals.get(link.index)))
      yield { ...finding, interface: link.name };
  }
  yield* namedTwiceFindings(OWNER, configs, links.all());
}
