import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** A block of addresses: its first address and the length of its prefix in bits. */
export type Network = readonly [Address, number];

const MAPPED_PREFIX_BITS = 96;

// ipaddr.js alone would take `10.1` or `0x7f.1`, and read `010.0.0.1` as octal.
function parseAddress(text: string): Address | undefined {
  const [bare = ''] = text.split('%');
  return isIP(bare) && ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined;
}

/** One spelling for each address. An IPv4 client of an IPv6 socket gets its IPv4 address back. */
export function plainAddress(text: string): string {
  return parseAddress(text)?.toString() ?? text;
}

/** What limits and bans count by: an IPv4 address, or the /64 that one IPv6 subscriber holds. */
export function addressKey(text: string): string | undefined {
  const address = parseAddress(text);
  if (!(address instanceof ipaddr.IPv6)) return address?.toString();
  return `${new ipaddr.IPv6([...address.parts.slice(0, 4), 0, 0, 0, 0])}/64`;
}

/** Reads `192.0.2.0/24`, `2001:db8::/32` or a single address. */
export function parseNetwork(text: string): Network | undefined {
  const [, host = '', prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text.trim()) ?? [];
  const address = parseAddress(host);
  if (!address) return undefined;
  const width = address.kind() === 'ipv4' ? 32 : 128;
  const mapped = width === 32 && host.includes(':');
  const bits = prefix === undefined ? width : Number(prefix) - (mapped ? MAPPED_PREFIX_BITS : 0);
  return bits >= 0 && bits <= width ? [address, bits] : undefined;
}

/** Throws on a text that `parseNetwork` does not take. */
export function parseNetworks(texts: readonly string[]): Network[] {
  return texts.map((text) => {
    const network = parseNetwork(text);
    if (!network) throw new RangeError(`${JSON.stringify(text)} is not an address or a network such as 192.0.2.0/24`);
    return network;
  });
}

export function isWithin(text: string, networks: readonly Network[]): boolean {
  const address = networks.length > 0 ? parseAddress(text) : undefined;
  return networks.some(([first, bits]) => address?.kind() === first.kind() && address.match(first, bits));
}

/** The client in a chain of addresses, nearest first: each is believed only if the one before it is a trusted proxy. */
export function clientOf([peer, ...hops]: readonly [string, ...string[]], proxies: readonly Network[]): string {
  let client = peer;
  for (const hop of hops) {
    if (!isWithin(client, proxies) || !parseAddress(hop)) break;
    client = plainAddress(hop);
  }
  return client;
}
