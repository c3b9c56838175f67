// None of these opens a connection: each is refused as text, or inside an injected look-up.
import { expect, it, vi } from 'vitest';
import { isPublicAddress, publicHttpsUrl } from '../../../functions/webhooks/destination.js';
import { postToPublic } from '../../../functions/webhooks/post.js';

it.each([
  'http://example.com',
  'ftp://example.com',
  'example.com',
  'https://user:secret@example.com',
  'https://localhost',
  'https://a.localhost.',
  'https://127.0.0.1',
  'https://2130706433',
  'https://0x7f.1',
  'https://[::1]',
  'https://[::ffff:127.0.0.1]',
])('a deployed bank refuses the webhook %s', (url) => {
  expect(() => publicHttpsUrl(url)).toThrow(
    expect.objectContaining({ code: 'malformed', facts: { field: 'url' } }),
  );
});

it('takes a public HTTPS address', () => {
  expect(publicHttpsUrl('https://example.com:8443/hook?a=1').href).toBe(
    'https://example.com:8443/hook?a=1',
  );
});

it('tells public addresses from the rest', () => {
  const special = [
    '0.0.0.0',
    '10.1.2.3',
    '100.64.0.1',
    '127.0.0.1',
    '169.254.1.1',
    '172.31.255.255',
    '192.168.0.1',
    '198.18.0.1',
    '224.0.0.1',
    '255.255.255.255',
    '::',
    '::1',
    '::ffff:10.0.0.1',
    '64:ff9b::a00:1',
    'fc00::1',
    'fe80::1',
    'ff02::1',
    '2001:db8::1',
    '2002:a00:1::',
    'nonsense',
  ];
  expect(special.filter(isPublicAddress)).toEqual([]);
  const ordinary = ['11.0.0.1', '172.32.0.1', '100.128.0.1', '2a00::1'];
  expect(ordinary.filter(isPublicAddress)).toEqual(ordinary);
});

it.each([[['127.0.0.1']], [['::1']], [['127.0.0.2', '::1']], [[]]])(
  'refuses, on connecting, a name that resolves to %j',
  async (addresses) => {
    const resolve = vi.fn(async () =>
      addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 })),
    );
    await expect(postToPublic(resolve)('https://hook.test/', {}, '{}')).rejects.toThrow(
      'public addresses only',
    );
    expect(resolve).toHaveBeenCalledExactlyOnceWith('hook.test');
  },
);

it('checks the address again at delivery, before any look-up', async () => {
  const resolve = vi.fn();
  await expect(postToPublic(resolve)('https://127.0.0.1:1/', {}, '{}')).rejects.toMatchObject({
    code: 'malformed',
  });
  expect(resolve).not.toHaveBeenCalled();
});
