/** A `countersign` command for a POSIX shell, in which each argument stays one literal word. */
export function commandLine(words: readonly string[]): string {
  return ['countersign', ...words]
    .map((word) => (/^[\w@.-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ');
}

/** The options that have a value. */
export function flags(options: Record<string, string | undefined>): string[] {
  return Object.entries(options).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
}
