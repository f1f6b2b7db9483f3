/** What ietf-isis has counted. */

export const COUNTED_AS = {
  'lan-hello': 'iih',
  'p2p-hello': 'iih',
  lsp: 'lsp',
  csnp: 'csnp',
  psnp: 'psnp',
} as const;

export class PacketCounts {
  iih = 0;
  lsp = 0;
  csnp = 0;
  psnp = 0;
  ish = 0;
  esh = 0;
  unknown = 0;
}

export class CircuitCounters {
  adjacencyChanges = 0;
  initFails = 0;
  rejects = 0;
  disChanges = 0;
}

export class LevelCounters {
  corruptedLsps = 0;
  authenticationTypeFails = 0;
  authenticationFails = 0;
  databaseOverloads = 0;
  ownLspPurges = 0;
  areaDrops = 0;
  maxSequences = 0;
  sequenceSkips = 0;
  idLengthMismatches = 0;
  lspErrors = 0;
  spfRuns = 0;
}
