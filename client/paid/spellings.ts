// Proxies respell a URL, and parsers a body. These give both sides a spelling that they can share.

/**
 * One spelling for all that mean the same. An escaped separator stays apart from a real one.
 * Parameters are sorted by name, since a gateway that parses them loses their order; the values of
 * one name keep theirs.
 */
export function canonicalUrl(url: string): string {
  const { origin, pathname, search } = new URL(url);
  const query = search
    .slice(1)
    .split('&')
    .filter((parameter) => parameter !== '')
    .map((parameter) => {
      const [name = '', ...value] = parameter.replaceAll('+', ' ').split('=');
      return { name: escapeOnce(name), value: escapeOnce(value.join('=')) };
    })
    .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name))
    .map(({ name, value }) => `${name}=${value}`)
    .join('&');
  return origin + pathname.split('/').map(escapeOnce).join('/') + (query && `?${query}`);
}

/** Escapes all but RFC 3986's unreserved characters. It works on bytes, which need not be UTF-8. */
function escapeOnce(ascii: string): string {
  return ascii.replace(/%([0-9a-f]{2})|[^\w.~-]/gi, (found, hex?: string) => {
    const byte = hex ? Number.parseInt(hex, 16) : found.charCodeAt(0);
    const character = String.fromCharCode(byte);
    if (/[\w.~-]/.test(character)) return character;
    return `%${byte.toString(16).toUpperCase().padStart(2, '0')}`;
  });
}

/** The bytes that a body may have had, the likeliest first. An offer names that one. */
export type BodySpellings = [Uint8Array, ...Uint8Array[]];

/** Decoding drops a byte-order mark. */
export function spellingsOfText(text: string): BodySpellings {
  return [Buffer.from(text), Buffer.from(`\uFEFF${text}`)];
}

/** A form as the HTML Standard writes it. Some versions of `fetch` leave out the last line's end. */
export async function spellingsOfForm(form: FormData, contentType: string): Promise<BodySpellings> {
  const [, quoted, bare] =
    /^multipart\/.*;\s*boundary=(?:"(.+?)"|([^;\s]+))/i.exec(contentType) ?? [];
  const boundary = quoted ?? bare;
  if (!boundary) return [Buffer.from(String(new URLSearchParams([...form] as string[][])))];
  const quote = (name: string): string => `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts = [...form].flatMap(([name, value]) => {
    const file =
      typeof value === 'string'
        ? ''
        : `; filename=${quote(value.name)}\r\nContent-Type: ${value.type || 'application/octet-stream'}`;
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}${file}`;
    return [`${head}\r\n\r\n`, value, '\r\n'];
  });
  const bytes = new Uint8Array(await new Blob([...parts, `--${boundary}--\r\n`]).arrayBuffer());
  return [bytes, bytes.subarray(0, -2)];
}

/** A customer's body as sent, and then as a provider has it that kept only its text or its form. */
export async function* readingsOf(
  bytes: Uint8Array<ArrayBuffer>,
  contentType: string,
): AsyncGenerator<Uint8Array> {
  yield bytes;
  yield spellingsOfText(new TextDecoder().decode(bytes))[0];
  const form = await new Response(bytes, { headers: { 'Content-Type': contentType } })
    .formData()
    .catch(() => undefined);
  if (form) yield (await spellingsOfForm(form, contentType))[0];
}
