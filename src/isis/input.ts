/** The acceptance tests of a received PDU (RFC 1142 sections 7.3.15, 8.2.4.1 and 8.4.1.1). */
import type { Circuit } from './circuit.ts';
import { COUNTED_AS } from './counters.ts';
import { receiveHello } from './hello/admission.ts';
import { lspIdLeaf, rawPdu } from './journal.ts';
import { type AuthenticationFault, authenticationFault } from './keys.ts';
import { hasValidChecksum } from './wire/checksum.ts';
import { formatId } from './wire/ids.ts';
import {
  BadPdu,
  DISCRIMINATOR,
  kindOf,
  LAYOUTS,
  type Pdu,
  type PduFault,
  readPdu,
  readSnp,
  readVersion,
} from './wire/pdu.ts';
import { readTlvs, tlvOffsets } from './wire/read-tlvs.ts';

export type DropReason =
  PduFault | AuthenticationFault['reason'] | 'maximum-areas' | 'checksum' | 'too-large';

/** ISO 9542 shares the link and its addresses. Its hellos are only counted. */
const ES_IS = {
  discriminator: 0x82,
  types: { 2: 'esh', 4: 'ish' } as Partial<Record<number, 'esh' | 'ish'>>,
};

export function reportLspError(circuit: Circuit, lsp: Uint8Array, { offset, tlvType }: BadPdu): void {
  const { updates, journal } = circuit.instance;
  updates[kindOf(lsp)!.level].counters.lspErrors++;
  journal.notify('lsp-error-detected', circuit, () => ({
    ...(lsp.length >= LAYOUTS.lsp.size && lspIdLeaf(readVersion(Buffer.from(lsp)))),
    ...rawPdu(lsp),
    'error-offset': offset,
    'tlv-type': tlvType,
  }));
}

function refuse(circuit: Circuit, payload: Uint8Array, error: BadPdu): void {
  const { updates, journal, levels } = circuit.instance;
  const { kind, level = levels[0]! } = kindOf(payload) ?? {};
  const { fault, message, offset } = error;
  circuit.drops.add(fault, message);
  if (fault === 'unknown-type') circuit.received[level].unknown++;
  else if (fault === 'version')
    journal.notify('version-skew', circuit, () => ({
      'protocol-version': payload[offset],
      ...rawPdu(payload),
    }));
  else if (fault === 'id-length') {
    updates[level].counters.idLengthMismatches++;
    journal.notify('id-len-mismatch', circuit, () => ({
      'pdu-field-len': payload[offset],
      ...rawPdu(payload),
    }));
  } else if (kind === 'lsp') reportLspError(circuit, payload, error);
}

function isAuthentic(circuit: Circuit, pdu: Pdu): boolean {
  const { config, host, updates, journal } = circuit.instance;
  const { keys } = pdu.kind.endsWith('hello') ? circuit.settings.at[pdu.level] : config.at[pdu.level];
  const fault = authenticationFault(keys, pdu, host.clock.wallTime());
  if (!fault) return true;
  circuit.drops.add(
    fault.reason,
    `${COUNTED_AS[pdu.kind].toUpperCase()} of level ${pdu.level}: ${fault.detail}`,
  );
  updates[pdu.level].counters[
    fault.reason === 'authentication' ? 'authenticationFails' : 'authenticationTypeFails'
  ]++;
  journal.notify(`${fault.reason}-failure`, circuit, () => rawPdu(pdu.bytes));
  return false;
}

function receiveFlooding(circuit: Circuit, pdu: Pdu, mac: string): void {
  const { kind, level, bytes } = pdu;
  const { updates, host, resync } = circuit.instance;
  const adjacency = circuit.hellosAt(level)?.adjacencyWith(mac);
  if (!adjacency && kind === 'psnp' && circuit.settings.levels & level) circuit.probedAt = host.clock.now();
  if (!adjacency?.isUp || !(adjacency.levels & level)) return;
  if (kind === 'lsp') {
    // Also one that is then refused has come through the link.
    circuit.flooders[level].watch.heardLsp();
    const { id, lifetime } = readVersion(bytes);
    // Deployed routers drop it, where RFC 1142 would purge it everywhere. A purge need not have a checksum.
    if (lifetime > 0 && !hasValidChecksum(bytes))
      return circuit.drops.add('checksum', `LSP ${formatId(id)} has a wrong checksum`);
  }
  tlvOffsets(bytes);
  if (!isAuthentic(circuit, pdu)) {
    if (kind === 'lsp') resync.refused(level, readVersion(bytes));
    return;
  }
  circuit.hasHeard = true;
  if (kind === 'lsp') return updates[level].receiveLsp(adjacency, bytes);
  const { lspEntries, fault } = readTlvs(bytes);
  if (fault) throw fault;
  updates[level].receiveSnp(adjacency, readSnp(pdu), lspEntries);
}

function dispatch(circuit: Circuit, payload: Uint8Array, mac: string): void {
  const { settings, instance } = circuit;
  const read = readPdu(payload);
  const pdu: Pdu = read.kind === 'p2p-hello' && settings.levels === 2 ? { ...read, level: 2 } : read;
  const { kind, level, maximumAreas, bytes } = pdu;
  circuit.received[level][COUNTED_AS[kind]]++;
  if (maximumAreas !== instance.config.maximumAreas) {
    circuit.drops.add(
      'maximum-areas',
      `it allows ${maximumAreas} area addresses, and this router ${instance.config.maximumAreas}`,
    );
    return instance.journal.notify('max-area-addresses-mismatch', circuit, () => ({
      'max-area-addresses': maximumAreas,
      ...rawPdu(bytes),
    }));
  }
  if (!kind.endsWith('hello')) return receiveFlooding(circuit, pdu, mac);
  receiveHello(circuit, pdu, mac, () => isAuthentic(circuit, pdu));
}

export function receive(circuit: Circuit, payload: Uint8Array, mac: string): void {
  const endSystemType = payload[0] === ES_IS.discriminator ? ES_IS.types[payload[4]! & 0x1f] : undefined;
  if (endSystemType) circuit.received[circuit.instance.levels[0]!][endSystemType]++;
  if (payload[0] !== DISCRIMINATOR) return;
  try {
    dispatch(circuit, payload, mac);
  } catch (error) {
    if (!(error instanceof BadPdu)) throw error;
    refuse(circuit, payload, error);
  }
}
