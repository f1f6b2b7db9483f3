/** Numbers and lists within sentences. */

export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

/** As in "a, b and c", or "a, b and 7 more". */
export function listed(items: readonly string[], shown: number = 6, joint: string = 'and'): string {
  const parts =
    items.length > shown ? [...items.slice(0, shown - 1), `${items.length - shown + 1} more`] : items;
  return parts.length > 1 ? `${parts.slice(0, -1).join(', ')} ${joint} ${parts.at(-1)}` : parts.join('');
}

/** A word of a shell command. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
