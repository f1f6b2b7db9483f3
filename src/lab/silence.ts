/** Input for `nft -f -` that makes an interface drop all IP packets both ways, with its carrier still up. */
export function silenceRules(interfaceName: string): string {
  return `table inet silence {
    chain in { type filter hook prerouting priority raw; iifname "${interfaceName}" drop; }
    chain out { type filter hook postrouting priority raw; oifname "${interfaceName}" drop; }
  }\n`;
}

export const END_SILENCE = 'delete table inet silence\n';
