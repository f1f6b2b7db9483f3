/** Identifiers are strings of lower-case hexadecimal digits, which sort as their bytes do. */

/** Six bytes. */
export type SystemId = string;
/** A system ID and a pseudonode number. */
export type NodeId = string;
/** A node ID and a fragment number. */
export type LspId = string;
export type Area = string;

export type Level = 1 | 2;
export const LEVELS: readonly Level[] = [1, 2];
/** The sum of some levels, as in a hello's circuit type. */
export type Levels = number;

export const FIRST_LSP_ID: LspId = '0'.repeat(16);
export const LAST_LSP_ID: LspId = 'f'.repeat(16);

const byte = (value: number): string => value.toString(16).padStart(2, '0');

export const levelsIn = (levels: Levels): Level[] => LEVELS.filter((level) => levels & level);
export const nodeIdOf = (system: SystemId, pseudonode: number = 0): NodeId => system + byte(pseudonode);
export const lspIdOf = (node: NodeId, fragment: number): LspId => node + byte(fragment);
export const systemOf = (id: NodeId | LspId): SystemId => id.slice(0, 12);
export const nodeOf = (id: LspId): NodeId => id.slice(0, 14);
export const fragmentOf = (id: LspId): number => parseInt(id.slice(14), 16);
export const isPseudonode = (id: NodeId | LspId): boolean => !id.startsWith('00', 12);
export const nextLspId = (id: LspId): LspId => (BigInt(`0x${id}`) + 1n).toString(16).padStart(16, '0');

/** Any of the three IDs, as in 0143.0438.aef0.02-01. */
export function formatId(id: string): string {
  const node = nodeOf(id).replace(/.{4}(?!$)/g, '$&.');
  return id.length > 14 ? `${node}-${id.slice(14)}` : node;
}

export const formatArea = (area: Area): string => area.slice(0, 2) + area.slice(2).replace(/.{1,4}/g, '.$&');

/** Of an ID or an area that was validated. */
export const digitsOf = (text: string): string => text.replace(/[.-]/g, '').toLowerCase();
