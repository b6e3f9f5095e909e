import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';
import { COLOR_MODES, GLYPH_WORDS } from '../../terminal/drawing-modes.ts';
import { quoted, safeText } from '../../terminal/safe-text.ts';
import { DEFAULT_SIZE, MAX_SIZE, type Size } from '../../terminal/size-and-rect.ts';
import { plainAddress } from '../admission/ip-address.ts';
import { HttpError } from './response.ts';

/** What a URL asks of a room. */
export interface RequestTarget {
  /** Undefined when the URL names none. */
  readonly room: string | undefined;
  readonly audio: boolean;
  readonly size: Size;
  /** The room, colour mode and glyph set, as an SSH user name would give them. */
  readonly user: string;
  /** The query says how to draw the picture. */
  readonly hasPictureQuery: boolean;
}

/** How one browser reached the server. */
export interface RequestHost {
  /** The host's name or address, and the same with the port. */
  readonly name: string;
  readonly authority: string;
  readonly secure: boolean;
}

/** Each holds the room's name, if there is one. */
export const SOUND_PAGE_PATH = /^(?:\/([^/?]+))?\/listen\/?(?:\?|$)/i;
export const PREVIEW_PATH = /^(?:\/([^/?]+))?\/preview\.jpg(?:\?|$)/i;

const MAX_CLIENT_CHARS = 60;
const TERMINAL_AGENT = /^(curl|wget2?|httpie|xh|fetch|lwp-request|openbsd ftp)\b/i;
// Each of these browsers also claims to be those after it.
const BROWSERS = ['Edg', 'OPR', 'Firefox', 'Chrome', 'Safari'].map((name) => new RegExp(`${name}/\\d+`));
// This allows nothing that a shell would read as more than a name, since people paste the page's commands.
const HOST = /^(?:([a-z\d][\w.-]{0,252})|\[([\da-f:.]{2,45})\])(?::\d{1,5})?$/i;

/** Reads `120x30`. A size beyond the largest counts as the largest, as over any other protocol. */
export function parseSize(text: string): Size {
  const [, cols, rows] = /^([1-9]\d{0,4})x([1-9]\d{0,4})$/i.exec(text) ?? [];
  if (!cols || !rows) throw new HttpError(400, `${quoted(text)} is not a size; use COLUMNSxROWS, such as size=120x30`);
  return { cols: Math.min(Number(cols), MAX_SIZE.cols), rows: Math.min(Number(rows), MAX_SIZE.rows) };
}

function choice(query: URLSearchParams, name: string, choices: readonly string[]): string | undefined {
  const value = query.get(name)?.toLowerCase();
  if (value === undefined || choices.includes(value)) return value;
  throw new HttpError(400, `unknown ${name} ${quoted(value)}; the choices are ${choices.join(', ')}`);
}

/** Turns `GET http://host/path` into `GET /path`. That host replaces the Host header, as RFC 9112 requires. */
export function toOriginForm(request: IncomingMessage): void {
  const [, host, rest] = /^https?:\/\/([^/?]*)\/?(.*)$/is.exec(request.url ?? '') ?? [];
  if (host === undefined) return;
  request.headers.host = host;
  request.url = `/${rest}`;
}

/** Reads `/`, `/ROOM`, `/ROOM/audio` or `/audio`, and the query. Throws an `HttpError` that lists what is valid. */
export function parseTarget(url: string, rooms: readonly string[]): RequestTarget {
  const [, path = '', search = ''] = /^([^?]*)(.*)$/s.exec(url) ?? [];
  const steps = path.toLowerCase().split('/').filter(Boolean);
  const audio = steps.at(-1) === 'audio';
  const [room, ...extra] = audio ? steps.slice(0, -1) : steps;
  if (room !== undefined && !rooms.includes(room)) {
    const valid = rooms.length > 0 ? `the rooms are ${rooms.join(', ')}` : 'no room is open';
    throw new HttpError(404, `unknown room ${quoted(room)}; ${valid}`);
  }
  if (extra.length > 0)
    throw new HttpError(404, `no such page; the room has /${room}/listen, /${room} and /${room}/audio`);

  const query = new URLSearchParams(search);
  const size = query.get('size');
  const colors = choice(query, 'colors', COLOR_MODES);
  const glyphs = choice(query, 'glyphs', GLYPH_WORDS);
  const look = [colors, glyphs && rooms.includes(glyphs) ? `glyphs=${glyphs}` : glyphs].filter(Boolean);
  return {
    room,
    audio,
    size: size === null ? DEFAULT_SIZE : parseSize(size),
    user: [room, ...look].filter(Boolean).join('+'),
    hasPictureQuery: size !== null || look.length > 0,
  };
}

/** Anything unknown gets the page: a crawler or a health check would otherwise hold a seat and never finish. */
export function wantsPicture(headers: IncomingHttpHeaders, target: RequestTarget): boolean {
  if (headers.accept?.includes('text/html')) return false;
  return target.hasPictureQuery || TERMINAL_AGENT.test(headers['user-agent'] ?? '');
}

/** `curl/8.5.0` or `Firefox/128`. */
export function clientName(headers: IncomingHttpHeaders): string {
  const agent = headers['user-agent'] ?? '';
  const browser = BROWSERS.map((pattern) => pattern.exec(agent)?.[0]).find(Boolean);
  return safeText((browser ?? agent).slice(0, MAX_CLIENT_CHARS));
}

/** How the client came: by its Host header, or else by the address that it reached. */
export function requestHostOf({ headers, socket }: IncomingMessage): RequestHost {
  const secure = headers['x-forwarded-proto'] === 'https';
  const [authority, name, ipv6 = ''] = HOST.exec(headers.host ?? '') ?? [];
  if (authority) return { name: name ?? ipv6, authority, secure };
  const local = plainAddress(socket.localAddress ?? '');
  return { name: local, authority: `${isIPv6(local) ? `[${local}]` : local}:${socket.localPort}`, secure };
}

export function originOf({ secure, authority }: RequestHost): string {
  return `${secure ? 'https' : 'http'}://${authority}`;
}

/**
 * A browser lets any site open a WebSocket to any other, even to one on a private network, and says who asked.
 * Behind a proxy only the names are compared, since many proxies drop the port or put in their own.
 */
export function isFromAnotherSite({ origin, host }: IncomingHttpHeaders, proxied: boolean): boolean {
  if (origin === undefined) return false;
  if (!URL.canParse(origin)) return true;
  const asker = new URL(origin);
  // Under the same scheme, `example.org:443` and `example.org` come out equal.
  const own = `${asker.protocol}//${host ?? ''}`;
  const part = proxied ? 'hostname' : 'host';
  return !URL.canParse(own) || new URL(own)[part] !== asker[part];
}

/** Whether the client takes a zlib stream, as `curl --compressed` does. A weight of 0 is a refusal. */
export function acceptsDeflate(headers: IncomingHttpHeaders): boolean {
  const codings = String(headers['accept-encoding'] ?? '').split(',');
  return codings.some((coding) => /^deflate\s*(?:$|;\s*q=(?:1|0\.0*[1-9]))/i.test(coding.trim()));
}

/** Whether a WebSocket client takes deflated messages. One that limits their window cannot share them with others. */
export function acceptsDeflatedMessages(headers: IncomingHttpHeaders): boolean {
  const offers = headers['sec-websocket-extensions'] ?? '';
  return offers.includes('permessage-deflate') && !offers.includes('server_max_window_bits');
}
