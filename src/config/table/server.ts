import { isIP } from 'node:net';
import { availableParallelism } from 'node:os';
import { DEFAULT_GATEWAY_RULES } from '../../listeners/admission/gateway.ts';
import { parseNetwork } from '../../listeners/admission/ip-address.ts';
import { DEFAULT_ADMISSION } from '../../listeners/admission/seats.ts';
import { COMPRESSION_MODES } from '../../listeners/shared-deflate.ts';
import { DEFAULT_MAX_PRIVATE } from '../../screening/config.ts';
import type { Rows } from '../setting.ts';
import * as types from '../value-types.ts';

const host = types.custom('ADDRESS', (text) => {
  const bare = text.trim().replace(/^\[(.*)\]$/, '$1');
  if (!isIP(bare) && !/^[a-z\d][a-z\d.-]*$/i.test(bare))
    throw types.expected('an address or a host name, with no port', text);
  return bare;
});

const publicPort = types.optional(types.whole(1, types.HIGHEST_PORT, 'PORT'));

const urlStart = types.custom('URL', (text) => {
  if (text !== '*' && !URL.canParse(text))
    throw types.expected('the start of a URL, such as https://example.org/films/, or *', text);
  return text;
});

const origin = types.custom('URL', (text) => {
  if (!/^https?:\/\/[^/?#@\s]+\/?$/i.test(text) || !URL.canParse(text))
    throw types.expected('an http or https URL with no path, such as https://movies.example.org', text);
  return new URL(text).origin;
});

export const LISTENING = {
  host: {
    type: host,
    default: '127.0.0.1',
    help: 'The address to listen on: 0.0.0.0 for everyone, :: for IPv6 as well',
    needsRestart: true,
  },
  sshPort: { type: types.port, default: '2222', help: 'The SSH port; 0 takes any free one', needsRestart: true },
  telnetPort: { type: types.port, default: '2323', help: 'The telnet port', needsRestart: true },
  httpPort: { type: types.port, default: '8080', help: 'The port of the web page, curl and sound', needsRestart: true },
  publicHost: {
    type: types.optional(host),
    help: "The name in the page's and the start-up text's directions; by default the one that the browser used",
    example: 'movies.example.org',
  },
  publicSshPort: {
    type: publicPort,
    help: 'The SSH port in those directions, when a proxy has another',
    example: '22',
  },
  publicTelnetPort: { type: publicPort, help: 'The telnet port in those directions', example: '23' },
  publicUrl: {
    type: types.optional(origin),
    help: "The page's address in QR codes, link previews and directions, when a proxy has another",
    example: 'https://movies.example.org',
  },
  compression: {
    type: types.oneOf(COMPRESSION_MODES),
    default: 'auto',
    help: 'Whose picture is compressed: every client that can take it, only those that ask, or none',
  },
  adminHost: { type: host, default: '127.0.0.1', help: 'The address of the admin port', needsRestart: true },
  adminPort: { type: types.port, default: '9464', help: 'The port of /metrics and /healthz', needsRestart: true },
  hostkeys: {
    type: types.path('DIR'),
    default: 'hostkeys',
    help: 'The folder of SSH host keys, which are made on the first start',
    needsRestart: true,
  },
} satisfies Rows;

export const OPERATORS = {
  operators: {
    type: types.optional(types.path('FILE')),
    help: "The operators' public keys, as in authorized_keys; without it there is no remote booth",
    example: 'operators',
  },
} satisfies Rows;

export const ORIGIN_ONLY = {
  mediaFolders: {
    type: types.several(types.path('DIR')),
    help: "The folders from which the booth's queue command may take sources",
    example: ['/srv/films'],
  },
  queueUrls: {
    type: types.commaList(urlStart),
    help: 'How the URLs that the queue command may take begin; * allows any',
    example: ['https://films.example.org/'],
  },
  state: {
    type: types.optional(types.path('FILE')),
    help: 'The file that keeps positions, queues, tracks and bans over a restart',
    example: 'state.json',
    needsRestart: true,
  },
  maxPrivate: {
    type: types.whole(0),
    default: String(DEFAULT_MAX_PRIVATE),
    help: 'Private screenings at one time, each with a decoder of its own; 0 turns them off',
  },
} satisfies Rows;

export const BASICS = {
  config: { type: types.optional(types.path('FILE')), help: 'The TOML file of settings and rooms' },
  ffmpeg: {
    type: types.optional(
      types.custom('FILE', (text, base) => (/[/\\]/.test(text) ? types.path('FILE').parse([text], base) : text)),
    ),
    help: 'The ffmpeg to run, in place of the one on PATH or the bundled one',
    example: '/usr/local/bin/ffmpeg',
    needsRestart: true,
  },
} satisfies Rows;

export const LOGGING = {
  logLevel: {
    type: types.oneOf(['debug', 'info', 'warn', 'error', 'silent']),
    default: 'info',
    help: 'The least serious lines to log',
  },
  logFormat: {
    type: types.oneOf(['auto', 'pretty', 'json']),
    default: 'auto',
    help: 'How lines are logged; auto is pretty on a terminal and json otherwise',
    needsRestart: true,
  },
} satisfies Rows;

const loopbackForYes = (text: string): string[] => (types.YES.test(text) ? ['127.0.0.0/8', '::1'] : [text]);

const networks = types.commaList(
  types.custom('CIDR', (text) => {
    if (!parseNetwork(text)) throw types.expected('an address or a network such as 192.0.2.0/24', text);
    return text;
  }),
);

const proxies: types.ValueType<readonly string[]> = {
  ...networks,
  mayStandAlone: true,
  parse: (texts, base) => networks.parse(texts.flatMap(loopbackForYes), base),
};

export const ADMISSION = {
  maxViewers: {
    type: types.whole(0),
    default: String(DEFAULT_ADMISSION.maxViewers),
    help: 'Viewers and listeners at one time',
  },
  maxPerAddress: {
    type: types.whole(1),
    default: String(DEFAULT_ADMISSION.maxPerAddress),
    help: 'Viewers and listeners from one IPv4 address or IPv6 /64',
  },
  connectionsPerSecond: {
    type: types.decimal('N', { min: 0.01, max: 1_000_000 }),
    default: String(DEFAULT_ADMISSION.connectionsPerSecond),
    help: 'New connections a second from one address, after a first burst',
  },
  maxHandshakes: {
    type: types.whole(1),
    default: String(DEFAULT_GATEWAY_RULES.maxHandshakes),
    help: 'Connections in each process that are not yet watching',
  },
  handshakeTimeout: {
    type: types.duration({ min: 0.1, max: 3600 }),
    default: String(DEFAULT_GATEWAY_RULES.handshakeTimeoutMs / 1000),
    help: 'How long a connection may take to start watching',
  },
  maxBandwidth: {
    type: types.optional(types.bandwidth),
    help: 'Total output, such as 100Mbit or 12MB/s: quality falls first, and newcomers are refused last',
    example: '800Mbit',
  },
  allow: { type: networks, help: 'The only networks that may come in', example: ['192.0.2.0/24', '2001:db8::/32'] },
  deny: { type: networks, help: 'Networks that may not come in, even if allowed', example: ['198.51.100.7'] },
  proxyProtocol: {
    type: proxies,
    default: 'off',
    help: 'The proxies whose connections begin with a PROXY header, v1 or v2; on means loopback',
    example: ['192.0.2.10'],
  },
  trustedProxies: {
    type: proxies,
    default: 'off',
    help: 'The HTTP proxies whose X-Forwarded-For and Forwarded headers are believed; on means loopback',
    example: ['127.0.0.1'],
  },
} satisfies Rows;

const MAX_WORKERS = 256;
const credentials = { needsRestart: true, secret: true } as const;
const file = { type: types.optional(types.path('FILE')), needsRestart: true } as const;

export const SCALING = {
  workers: {
    type: types.orWord(types.whole(1, MAX_WORKERS), 'auto', availableParallelism()),
    default: '1',
    help: 'Processes that share the viewers; auto is one for each core',
    needsRestart: true,
  },
  nats: {
    type: types.commaList(types.anyText('URL')),
    help: 'The NATS servers through which an origin reaches its edges',
    example: ['nats://nats.example.org:4222'],
    needsRestart: true,
  },
  natsSubject: {
    type: types.anyText('PREFIX'),
    default: 'matinee',
    help: 'What the subjects of this origin and its edges begin with',
    needsRestart: true,
  },
  natsCreds: { ...file, help: 'A NATS credentials file', example: 'matinee.creds' },
  natsNkey: { ...file, help: 'A file that holds an NKey seed', example: 'matinee.nk' },
  natsUser: {
    type: types.optional(types.anyText('NAME')),
    help: 'A NATS user',
    example: 'matinee',
    needsRestart: true,
  },
  natsPassword: {
    type: types.optional(types.anyText('TEXT')),
    help: "That user's password",
    example: 'change me',
    ...credentials,
  },
  natsToken: {
    type: types.optional(types.anyText('TEXT')),
    help: 'A NATS token',
    example: 'change me',
    ...credentials,
  },
  natsTlsCa: { ...file, help: "The authority that signed the NATS servers' certificates", example: 'ca.pem' },
  natsTlsCert: { ...file, help: 'A client certificate for NATS', example: 'client.pem' },
  natsTlsKey: { ...file, help: "That certificate's key", example: 'client.key' },
} satisfies Rows;
