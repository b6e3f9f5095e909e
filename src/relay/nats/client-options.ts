import { checkServerIdentity, createSecureContext, type PeerCertificate } from 'node:tls';
import {
  type Authenticator,
  credsAuthenticator,
  type NodeConnectionOptions,
  nkeyAuthenticator,
} from '@nats-io/transport-node';

const DEFAULT_PORT = '4222';

/** Texts that were read from files carry the file's name, for errors. */
export interface Secret {
  readonly file: string;
  readonly text: string;
}

export interface NatsOptions {
  readonly urls: readonly string[];
  /** What every subject begins with. */
  readonly subject: string;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly token?: string | undefined;
  readonly creds?: Secret | undefined;
  readonly nkey?: Secret | undefined;
  readonly ca?: Secret | undefined;
  readonly cert?: Secret | undefined;
  readonly key?: Secret | undefined;
}

function parseUrl(text: string): URL {
  const whole = text.includes('://') ? text : `nats://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  const scheme = url?.protocol.slice(0, -1);
  if (url?.hostname && (scheme === 'nats' || scheme === 'tls') && url.pathname.length <= 1) return url;
  const shown = text.replace(/[^/]*@/, '');
  throw new RangeError(`--nats: expected nats://HOST[:PORT] or tls://HOST[:PORT], not "${shown}"`);
}

function unescaped(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

/** The client ignores credentials in a URL, where other NATS clients take user:password@ or token@. */
function passwordsOf(
  urls: readonly URL[],
  options: NatsOptions,
): Pick<NodeConnectionOptions, 'user' | 'pass' | 'token'> {
  if (options.token !== undefined && options.user !== undefined) {
    throw new RangeError('--nats-token: give a token or --nats-user, not both');
  }
  if (options.token !== undefined) return { token: options.token };
  const { username = '', password = '' } = urls.find((url) => url.username) ?? {};
  const [user, pass] = [options.user ?? unescaped(username), options.password ?? unescaped(password)];
  if (user === undefined && pass !== undefined) throw new RangeError('--nats-password: it needs --nats-user');
  return pass === undefined && options.user === undefined ? { token: user } : { user, pass };
}

/** The client would find a damaged file only in mid-handshake, and not name it. */
function signer(secret: Secret | undefined, make: (bytes: Uint8Array) => Authenticator, what: string): Authenticator[] {
  if (!secret) return [];
  const authenticator = make(Buffer.from(secret.text.replace(/[ \t]+$/gm, '')));
  try {
    authenticator('trial');
  } catch {
    throw new RangeError(`${secret.file}: this is not ${what}`);
  }
  return [authenticator];
}

function signersOf({ creds, nkey }: NatsOptions): Authenticator[] {
  const seed = nkey && { ...nkey, text: /\bS[A-Z2-7]{57}\b/.exec(nkey.text)?.[0] ?? 'none' };
  return [
    ...signer(creds && { ...creds, text: `${creds.text}\n` }, credsAuthenticator, 'a NATS credentials file'),
    ...signer(seed, nkeyAuthenticator, 'an NKey seed'),
  ];
}

function tlsOf(urls: readonly URL[], { ca, cert, key }: NatsOptions): NodeConnectionOptions['tls'] {
  if (!ca && !cert && !key && urls.every(({ protocol }) => protocol !== 'tls:')) return undefined;
  if (!cert !== !key) throw new RangeError('--nats-tls-cert and --nats-tls-key: give both or neither');
  if (ca && !ca.text.includes('BEGIN CERTIFICATE')) throw new RangeError(`${ca.file}: this is not a PEM certificate`);
  const pems = { ca: ca?.text, cert: cert?.text, key: key?.text };
  try {
    createSecureContext(pems);
  } catch {
    throw new RangeError(`${cert?.file} and ${key?.file}: these are not a PEM certificate and its key`);
  }
  const hosts = urls.map(({ hostname }) => hostname.replace(/^\[|\]$/g, ''));
  // For a server given by its address, the client has Node look for "localhost" in the certificate.
  const checkIdentity = (_name: string, certificate: PeerCertificate): Error | undefined => {
    const faults = hosts.map((host) => checkServerIdentity(host, certificate));
    return faults.includes(undefined) ? undefined : faults[0];
  };
  return Object.assign(pems, { checkServerIdentity: checkIdentity });
}

/** Where the servers are and how to get in. Throws a `RangeError` that names the setting or the file at fault. */
export function clientOptions(options: NatsOptions): NodeConnectionOptions & { servers: string[] } {
  if (!/^[\w-]+(\.[\w-]+)*$/.test(options.subject)) {
    throw new RangeError(
      `--nats-subject: expected words of letters, digits, - and _ joined by dots, not "${options.subject}"`,
    );
  }
  const urls = options.urls.map(parseUrl);
  return {
    servers: urls.map(({ hostname, port }) => `${hostname}:${port || DEFAULT_PORT}`),
    authenticator: signersOf(options),
    tls: tlsOf(urls, options),
    ...passwordsOf(urls, options),
  };
}
