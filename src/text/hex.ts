/** Hexadecimal digits in pairs, as in a MAC address or a yang:hex-string. */
export const withColons = (digits: string): string => digits.replace(/..(?!$)/g, '$&:');
