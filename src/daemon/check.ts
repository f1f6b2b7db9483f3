import { hostname } from 'node:os';
import { findingText } from '../protocol/monitoring.ts';
import { configurationWarnings } from '../router/model/warnings.ts';
import { type ConfigTree, loadConfiguration, settingsOf, shownConfiguration } from './configuration.ts';

export type ConfigurationSource = Parameters<typeof loadConfiguration>[0];

/** Refuses whatever configuration a start would refuse, but needs no privilege and writes nothing. */
export async function checkConfiguration(
  source: ConfigurationSource,
): Promise<{ configuration: ConfigTree; warnings: string[] }> {
  const configuration = await loadConfiguration(source);
  // Any legal ID will do: the settings are thrown away.
  settingsOf(configuration, { systemId: () => 2n ** 64n - 1n, hostName: hostname() });
  return {
    configuration: shownConfiguration(configuration),
    warnings: configurationWarnings(configuration).map(findingText),
  };
}
