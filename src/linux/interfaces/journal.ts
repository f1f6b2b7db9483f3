/** What riftd has done to links. Undoing needs it, as the kernel does not say who set what. */
import type { KernelValue, SettingName } from './settings.ts';

/** Plain JSON. An entry is void once the kernel has something else than it says. */
export interface LinkChanges {
  settings: Partial<Record<SettingName, { readonly found: KernelValue; readonly written: KernelValue }>>;
  /** The kernel's time of creation, by `address/length`. */
  addresses: Record<string, number>;
  /** The link-layer address, by IP address. */
  neighbors: Record<string, string>;
}

export const noChanges = (): LinkChanges => ({ settings: {}, addresses: {}, neighbors: {} });

export function hasChanges({ settings, addresses, neighbors }: LinkChanges): boolean {
  return [settings, addresses, neighbors].some((part) => Object.keys(part).length > 0);
}

/** Carries the changes, by link index, from one run to the next. Neither method throws. */
export interface Journal {
  load(): Map<number, LinkChanges>;
  save(changes: ReadonlyMap<number, LinkChanges>): void;
}
