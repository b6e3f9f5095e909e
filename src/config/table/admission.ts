import { DEFAULT_GATEWAY_RULES } from '../../listeners/admission/gateway.ts';
import { parseNetwork } from '../../listeners/admission/ip-address.ts';
import { DEFAULT_ADMISSION } from '../../listeners/admission/seats.ts';
import { commaList, decimal, expected, type Kind, kind, optional, whole, YES } from '../kinds.ts';
import { bandwidth, duration } from '../quantities.ts';
import type { Rows } from '../setting.ts';

const LOOPBACK = ['127.0.0.0/8', '::1'];

const networks = commaList(
  kind('CIDR', (text) => {
    if (!parseNetwork(text)) throw expected('an address or a network such as 192.0.2.0/24', text);
    return text;
  }),
);

const proxies: Kind<readonly string[]> = {
  ...networks,
  mayStandAlone: true,
  parse: (texts, base) =>
    networks.parse(
      texts.flatMap((text) => (YES.test(text) ? LOOPBACK : text)),
      base,
    ),
};

export const ADMISSION = {
  maxViewers: {
    kind: whole(0),
    default: String(DEFAULT_ADMISSION.maxViewers),
    help: 'Viewers and listeners at one time',
  },
  maxPerAddress: {
    kind: whole(1),
    default: String(DEFAULT_ADMISSION.maxPerAddress),
    help: 'Viewers and listeners from one IPv4 address or IPv6 /64',
  },
  connectionsPerSecond: {
    kind: decimal('N', { min: 0.01, max: 1_000_000 }),
    default: String(DEFAULT_ADMISSION.connectionsPerSecond),
    help: 'New connections a second from one address, after a first burst',
  },
  maxHandshakes: {
    kind: whole(1),
    default: String(DEFAULT_GATEWAY_RULES.maxHandshakes),
    help: 'Connections in each process that are not yet watching',
  },
  handshakeTimeout: {
    kind: duration({ min: 0.1, max: 3600 }),
    default: String(DEFAULT_GATEWAY_RULES.handshakeTimeoutMs / 1000),
    help: 'How long a connection may take to start watching',
  },
  maxBandwidth: {
    kind: optional(bandwidth),
    help: 'Total output, such as 100Mbit or 12MB/s: quality falls first, and newcomers are refused last',
    example: '800Mbit',
  },
  allow: { kind: networks, help: 'The only networks that may come in', example: ['192.0.2.0/24', '2001:db8::/32'] },
  deny: { kind: networks, help: 'Networks that may not come in, even if allowed', example: ['198.51.100.7'] },
  proxyProtocol: {
    kind: proxies,
    default: 'off',
    help: 'The proxies whose connections begin with a PROXY header, v1 or v2; on means loopback',
    example: ['192.0.2.10'],
  },
} satisfies Rows;
