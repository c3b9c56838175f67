import { createHash, createHmac } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import { createOperator } from '../../client/index.js';

afterEach(() => vi.unstubAllEnvs());

// Nothing is sent to these addresses: each operator has a `fetch` that only records.
const GATEWAY = 'https://abc123.execute-api.ap-south-1.amazonaws.com';
const credentials = { accessKeyId: 'DUMMYKEYID', secretAccessKey: 'dummy-secret' };

function recording(options) {
  const sent = [];
  const fetch = (url, init) => {
    sent.push({ url, ...init });
    return Response.json({ apiKey: 'key' });
  };
  return { sent, operator: createOperator({ url: GATEWAY, credentials, fetch, ...options }) };
}

/** Signature Version 4, worked by hand from what was sent. */
function expectedAuthorization({ url, method, headers, body = '' }, region) {
  const hex = (text) => createHash('sha256').update(text).digest('hex');
  const hmac = (key, text) => createHmac('sha256', key).update(text).digest();
  const { host, pathname } = new URL(url);
  const { authorization: _, ...signed } = { ...headers, host };
  const names = Object.keys(signed).sort();
  const canonical = [
    method,
    // Every service but S3 encodes the path a second time.
    pathname.split('/').map(encodeURIComponent).join('/'),
    '',
    names.map((name) => `${name}:${signed[name].replace(/ +/g, ' ')}\n`).join(''),
    names.join(';'),
    hex(body),
  ].join('\n');
  const time = headers['x-amz-date'];
  const scope = [time.slice(0, 8), region, 'execute-api', 'aws4_request'];
  const key = scope.reduce(hmac, `AWS4${credentials.secretAccessKey}`);
  const signature = hmac(
    key,
    ['AWS4-HMAC-SHA256', time, scope.join('/'), hex(canonical)].join('\n'),
  );
  return `AWS4-HMAC-SHA256 Credential=DUMMYKEYID/${scope.join('/')}, SignedHeaders=${names.join(';')}, Signature=${signature.toString('hex')}`;
}

it("signs a body in any script, and its idempotency key, for the gateway's region", async () => {
  const { operator, sent } = recording();
  await operator.deposit(
    { id: 'alice', amount: '5 GBP', reference: '給料 €' },
    { idempotencyKey: 'wire  7' },
  );
  expect(sent[0].headers.authorization).toBe(expectedAuthorization(sent[0], 'ap-south-1'));
  expect(sent[0].headers.authorization).toContain('idempotency-key');
});

it('signs a path under a prefix and a port, with a session token', async () => {
  const { operator, sent } = recording({
    url: 'https://bank.example:8443/api/',
    region: 'us-east-2',
    credentials: async () => ({ ...credentials, sessionToken: 'dummy-session' }),
  });
  await operator.getPrincipal({ name: 'alice' });
  expect(sent[0].url).toBe('https://bank.example:8443/api/v1/admin/principals/alice');
  expect(sent[0].headers['x-amz-security-token']).toBe('dummy-session');
  expect(sent[0].headers.authorization).toBe(expectedAuthorization(sent[0], 'us-east-2'));
});

it('takes the region and credentials from the environment for a custom domain', async () => {
  vi.stubEnv('AWS_PROFILE', undefined);
  vi.stubEnv('AWS_REGION', 'eu-north-1');
  vi.stubEnv('AWS_ACCESS_KEY_ID', credentials.accessKeyId);
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', credentials.secretAccessKey);
  const { operator, sent } = recording({ url: 'https://bank.example', credentials: undefined });
  await operator.enrol({ name: 'alice' });
  expect(sent[0].headers.authorization).toBe(expectedAuthorization(sent[0], 'eu-north-1'));
});

it('asks for the key of a local bank, rather than send it an AWS signature', () => {
  vi.stubEnv('AWS_REGION', 'eu-north-1');
  expect(() => recording({ url: 'http://127.0.0.1:8402' })).toThrow('give an operatorKey');
});

it('says so when there are no credentials, and sends nothing', async () => {
  const { operator, sent } = recording({ credentials: () => Promise.reject(new Error('none')) });
  await expect(operator.enrol({ name: 'alice' })).rejects.toMatchObject({
    code: 'unauthenticated',
  });
  expect(sent).toEqual([]);
});
