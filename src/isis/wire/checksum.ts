/** Fletcher's checksum, over all of an LSP that follows its lifetime (RFC 1142 section 7.3.11). */
import { LSP_FIELD } from './pdu.ts';

function sums(lsp: Uint8Array): [plain: number, weighted: number] {
  let plain = 0;
  let weighted = 0;
  for (let at = LSP_FIELD.id; at < lsp.length; at++) weighted += plain += lsp[at]!;
  return [plain % 255, weighted % 255];
}

/** Zero is never a valid one. */
export function hasValidChecksum(lsp: Buffer): boolean {
  return lsp.readUInt16BE(LSP_FIELD.checksum) !== 0 && sums(lsp).every((sum) => sum === 0);
}

export function setChecksum(lsp: Buffer): void {
  lsp.writeUInt16BE(0, LSP_FIELD.checksum);
  const [plain, weighted] = sums(lsp);
  const behind = lsp.length - LSP_FIELD.checksum - 1;
  const nonzero = (value: number): number => ((value % 255) + 255) % 255 || 255;
  lsp.set([nonzero(behind * plain - weighted), nonzero(weighted - (behind + 1) * plain)], LSP_FIELD.checksum);
}
