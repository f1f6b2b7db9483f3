import { hostname } from 'node:os';
import { loadConfiguration, settingsOf, shownConfiguration } from './configuration.ts';

export type ConfigurationSource = Parameters<typeof loadConfiguration>[0];

/** Refuses whatever configuration a start would refuse, but needs no privilege and writes nothing. */
export async function checkConfiguration(source: ConfigurationSource): ReturnType<typeof loadConfiguration> {
  const configuration = await loadConfiguration(source);
  // Any legal ID will do: the settings are thrown away.
  settingsOf(configuration, { systemId: () => 2n ** 64n - 1n, hostName: hostname() });
  return shownConfiguration(configuration);
}
