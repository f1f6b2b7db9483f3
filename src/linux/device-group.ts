/** The mark of a tunnel device that a riftd made is its link group: "rif" and the protocol number. */
const RIF = 0x726966;

export const deviceGroup = (protocol: number): number => (RIF << 8) | protocol;

export const isDeviceGroup = (group: number): boolean => group >>> 8 === RIF;
