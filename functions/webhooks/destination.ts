// Where webhooks may go. A deployed bank must not be made to call into its own network.
import { BlockList, isIP } from 'node:net';
import { refuse } from '../../shared/saproxy/refusal.js';

function blockList(family: 'ipv4' | 'ipv6', subnets: string[]): BlockList {
  const list = new BlockList();
  for (const subnet of subnets) {
    const [address = '', prefix] = subnet.split('/');
    list.addSubnet(address, Number(prefix), family);
  }
  return list;
}

// From IANA's registries of special-purpose addresses.
const SPECIAL_V4 = blockList('ipv4', [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.88.99.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3',
]);
const GLOBAL_V6 = blockList('ipv6', ['2000::/3']);
const SPECIAL_V6 = blockList('ipv6', ['2001::/23', '2001:db8::/32', '2002::/16', '3fff::/20']);

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !SPECIAL_V4.check(address, 'ipv4');
  return (
    isIP(address) === 6 && GLOBAL_V6.check(address, 'ipv6') && !SPECIAL_V6.check(address, 'ipv6')
  );
}

/** The local bank's rule: a developer's receiver is on this machine. */
export function anyHttpUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : wrong('is not a URL');
  if (url.protocol !== 'http:' && url.protocol !== 'https:') wrong('must start with https://');
  if (url.username || url.password) wrong('must not hold a user name or password');
  return url;
}

/** A deployed bank's rule. A host name can point anywhere, so it is checked again on connecting. */
export function publicHttpsUrl(text: string): URL {
  const url = anyHttpUrl(text);
  if (url.protocol !== 'https:') wrong('must start with https://');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (isIP(host) ? !isPublicAddress(host) : /(^|\.)localhost\.?$/.test(host))
    wrong('must be a public address');
  return url;
}

function wrong(why: string): never {
  return refuse('malformed', `url ${why}`, { field: 'url' });
}
