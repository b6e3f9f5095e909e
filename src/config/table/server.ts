import { isIP } from 'node:net';
import { DEFAULT_MAX_PRIVATE } from '../../screening/config.ts';
import { commaList, expected, HIGHEST_PORT, kind, oneOf, optional, path, port, several, whole } from '../kinds.ts';
import type { Rows } from '../setting.ts';

const host = kind('ADDRESS', (text) => {
  const bare = text.trim().replace(/^\[(.*)\]$/, '$1');
  if (!isIP(bare) && !/^[a-z\d][a-z\d.-]*$/i.test(bare))
    throw expected('an address or a host name, with no port', text);
  return bare;
});

const publicPort = optional(whole(1, HIGHEST_PORT, 'PORT'));

const urlStart = kind('URL', (text) => {
  if (text !== '*' && !URL.canParse(text))
    throw expected('the start of a URL, such as https://example.org/films/, or *', text);
  return text;
});

export const CONFIG = {
  config: { kind: optional(path('FILE')), help: 'The TOML file of settings and rooms' },
} satisfies Rows;

export const LISTENING = {
  host: {
    kind: host,
    default: '127.0.0.1',
    help: 'The address to listen on: 0.0.0.0 for everyone, :: for IPv6 as well',
    needsRestart: true,
  },
  sshPort: { kind: port, default: '2222', help: 'The SSH port; 0 takes any free one', needsRestart: true },
  telnetPort: { kind: port, default: '2323', help: 'The telnet port', needsRestart: true },
  httpPort: { kind: port, default: '8080', help: 'The port of the web page, curl and sound', needsRestart: true },
  publicHost: {
    kind: optional(host),
    help: "The name in the page's and the start-up text's directions; by default the one that the browser used",
    example: 'movies.example.org',
  },
  publicSshPort: {
    kind: publicPort,
    help: 'The SSH port in those directions, when a proxy has another',
    example: '22',
  },
  publicTelnetPort: { kind: publicPort, help: 'The telnet port in those directions', example: '23' },
  adminHost: { kind: host, default: '127.0.0.1', help: 'The address of the admin port', needsRestart: true },
  adminPort: { kind: port, default: '9464', help: 'The port of /metrics and /healthz', needsRestart: true },
  hostkeys: {
    kind: path('DIR'),
    default: 'hostkeys',
    help: 'The folder of SSH host keys, which are made on the first start',
    needsRestart: true,
  },
} satisfies Rows;

export const OPERATORS = {
  operators: {
    kind: optional(path('FILE')),
    help: "The operators' public keys, as in authorized_keys; without it there is no remote booth",
    example: 'operators',
  },
} satisfies Rows;

export const BACKSTAGE = {
  mediaFolders: {
    kind: several(path('DIR')),
    help: "The folders from which the booth's queue command may take sources",
    example: ['/srv/films'],
  },
  queueUrls: {
    kind: commaList(urlStart),
    help: 'How the URLs that the queue command may take begin; * allows any',
    example: ['https://films.example.org/'],
  },
  maxPrivate: {
    kind: whole(0),
    default: String(DEFAULT_MAX_PRIVATE),
    help: 'Private screenings at one time, each with a decoder of its own; 0 turns them off',
  },
} satisfies Rows;

export const PROGRAMS = {
  ffmpeg: {
    kind: optional(kind('FILE', (text, base) => (/[/\\]/.test(text) ? path('FILE').parse([text], base) : text))),
    help: 'The ffmpeg to run, in place of the one on PATH or the bundled one',
    example: '/usr/local/bin/ffmpeg',
    needsRestart: true,
  },
} satisfies Rows;

export const LOGGING = {
  logLevel: {
    kind: oneOf(['debug', 'info', 'warn', 'error', 'silent']),
    default: 'info',
    help: 'The least serious lines to log',
  },
  logFormat: {
    kind: oneOf(['auto', 'pretty', 'json']),
    default: 'auto',
    help: 'How lines are logged; auto is pretty on a terminal and json otherwise',
    needsRestart: true,
  },
} satisfies Rows;
