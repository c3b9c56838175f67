// Stand-ins for two slow parts of Node, for the command's own process. They change no answer: a
// test holds the command's digest to that of a run without them.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';

const VERDICTS_KEPT = 20_000;

/** The same key, message and signature always get the same verdict, so each is checked once. */
function rememberVerdicts() {
  const { verify } = crypto;
  const keyNumbers = new WeakMap();
  const verdicts = new Map();
  let keys = 0;
  crypto.verify = (algorithm, message, options, signature, ...rest) => {
    const key = options.key ?? options;
    if (!(key instanceof crypto.KeyObject) || rest.length > 0)
      return verify(algorithm, message, options, signature, ...rest);
    if (!keyNumbers.has(key)) keyNumbers.set(key, keys++);
    const digests = [message, signature].map((bytes) => crypto.hash('sha256', bytes, 'base64'));
    const question = `${keyNumbers.get(key)} ${algorithm} ${options.dsaEncoding} ${digests}`;
    if (verdicts.size >= VERDICTS_KEPT) verdicts.clear();
    if (!verdicts.has(question))
      verdicts.set(question, verify(algorithm, message, options, signature));
    return verdicts.get(question);
  };
  syncBuiltinESMExports();
}

/** As much of a `Response` as the bank and its callers use, without the streams. */
class TextResponse {
  static json = (value, init) => new TextResponse(JSON.stringify(value), init);

  constructor(body, { status = 200, headers = {} } = {}) {
    Object.assign(this, { body, status, ok: status < 300, headers: new Headers(headers) });
  }

  clone() {
    return this;
  }

  async arrayBuffer() {
    return Buffer.from(this.body);
  }

  async json() {
    return JSON.parse(this.body);
  }
}

export function takeShortcuts() {
  rememberVerdicts();
  globalThis.Response = TextResponse;
}
