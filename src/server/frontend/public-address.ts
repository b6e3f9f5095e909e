// The name by which a viewer can reach this server again, and the address at which their phone can.
import { isIPv6 } from 'node:net';
import { hostname, type NetworkInterfaceInfo, networkInterfaces } from 'node:os';
import ipaddr from 'ipaddr.js';
import type { Settings } from '../../config/settings.ts';
import { isWithin, parseNetworks } from '../../listeners/admission/ip-address.ts';
import type { Connection } from '../../terminal/connection.ts';

type HostSettings = Pick<Settings, 'host' | 'publicHost' | 'publicUrl'>;
type Client = Pick<Connection, 'address' | 'pageOrigin'>;
type OwnAddress = Pick<NetworkInterfaceInfo, 'address' | 'cidr'>;

const EVERYWHERE = /^(0\.0\.0\.0|::)$/;
const NO_HTTP = 'this server has its web page turned off.';
const LOOPBACK_ONLY = 'this server listens only on its own machine. Its host can add --host 0.0.0.0';
const NO_NAME = 'this server does not know its public address. Its host can add --public-url';

function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}

/** `unicast` for a public address, `name` for a host name, or else such as `loopback` or `private`. */
function rangeOf(host: string): string {
  const bare = withoutBrackets(host);
  if (ipaddr.isValid(bare)) return ipaddr.process(bare).range();
  return /(^|\.)localhost$/i.test(bare) ? 'loopback' : 'name';
}

export function isLoopback(host: string): boolean {
  return rangeOf(host) === 'loopback';
}

export function httpOrigin(host: string, port: number): string {
  return `http://${isIPv6(host) ? `[${host}]` : host}${port === 80 ? '' : `:${port}`}`;
}

function machineAddresses(): OwnAddress[] {
  try {
    return Object.values(networkInterfaces()).flatMap((list) => list ?? []);
  } catch {
    // A sandbox, such as the systemd unit's, may forbid the question.
    return [];
  }
}

/** Of the addresses that the server listens on, the one that another device beside this client can reach. */
function addressNear(client: string, host: string, machine: readonly OwnAddress[]): string | undefined {
  const listening = EVERYWHERE.test(host)
    ? machine.filter(({ address }) => host === '::' || !isIPv6(address))
    : [{ address: host, cidr: null }];
  const usable = listening
    .filter(({ address }) => !['loopback', 'linkLocal'].includes(rangeOf(address)))
    .sort((a, b) => Number(isIPv6(a.address)) - Number(isIPv6(b.address)));
  const sameNetwork = usable.find(({ cidr }) => cidr && isWithin(client, parseNetworks([cidr])));
  // A client from the internet has come through a router or a balancer, if the server has only private addresses.
  const reachable = usable.find(
    ({ address }) => rangeOf(client) !== 'unicast' || ['unicast', 'name'].includes(rangeOf(address)),
  );
  const sameRange = usable.find(({ address }) => rangeOf(address) === rangeOf(client));
  return (sameNetwork ?? sameRange ?? reachable)?.address;
}

/** The host to put in a line that this client is to type. */
export function hostFor(client: Client, settings: HostSettings, machine = machineAddresses()): string {
  const { host, publicHost, publicUrl = client.pageOrigin } = settings;
  if (publicHost) return publicHost;
  if (publicUrl && URL.canParse(publicUrl)) return withoutBrackets(new URL(publicUrl).hostname);
  if (!EVERYWHERE.test(host)) return host === '127.0.0.1' ? 'localhost' : host;
  return isLoopback(client.address) ? 'localhost' : (addressNear(client.address, host, machine) ?? hostname());
}

/** Where the pages are for a phone beside this client, as `https://example.org`, or why it cannot reach them. */
export function originForPhone(
  client: Client,
  settings: HostSettings,
  httpPort: number | undefined,
  machine = machineAddresses(),
): { origin: string } | { problem: string } {
  if (httpPort === undefined) return { problem: NO_HTTP };
  const host = settings.publicHost ?? addressNear(client.address, settings.host, machine);
  const origin = [settings.publicUrl, client.pageOrigin, host && httpOrigin(host, httpPort)].find(
    (url) => url && URL.canParse(url) && !isLoopback(new URL(url).hostname),
  );
  if (origin) return { origin };
  return { problem: isLoopback(settings.host) ? LOOPBACK_ONLY : NO_NAME };
}
