/** Small configurations in YAML's flow style. */

/** Puts the text on line 5. */
export const protocols = (text) =>
  `ietf-routing:routing:\n control-plane-protocols:\n  control-plane-protocol: [\n\n    ${text}]`;
export const rift = (text) =>
  protocols(`{type: 'ietf-rift:rift', name: p, 'ietf-rift:rift': [{${text}, name: r}]}`);
/** A chain named `c` of one key. */
export const chain = (text, id = 1, algorithm = 'hmac-sha-256') =>
  `ietf-key-chain:key-chains: {key-chain: [{name: c, key: [{key-id: ${id}, crypto-algorithm: ${algorithm}, ${text}}]}]}\n`;
