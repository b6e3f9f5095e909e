import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { TLSSocket } from 'node:tls';
import { MediaError } from '../error.ts';
import { sourceName } from '../source-name.ts';
import { sniffText } from '../text-file.ts';
import { HEAD_BYTES } from './picture-type.ts';

/** What a first request tells about a URL. */
export interface HttpPreview {
  /** After redirections. */
  readonly url: string;
  /** Its first bytes. A text is read whole, or until it has more than `maxText` of them. */
  readonly bytes: Buffer;
  /** The start of a text, decoded. */
  readonly text: string | undefined;
  /** Undefined for a live stream. */
  readonly size: number | undefined;
  /** Whether the server gives parts of it, which seeking needs. */
  readonly ranges: boolean;
  /** It came past a certificate that failed the check. */
  readonly untrusted: boolean;
  /** Changes when the file on the server does. */
  readonly revision: string;
}

export interface HttpOptions {
  readonly signal?: AbortSignal | undefined;
  /** False accepts any certificate. */
  readonly verify?: boolean;
  /** The bytes to ask for: `100-199`. */
  readonly range?: string;
}

interface HttpReply extends Pick<HttpPreview, 'url' | 'untrusted'> {
  readonly body: IncomingMessage;
}

const TIMEOUT_MS = 10_000;
const MAX_REDIRECTIONS = 8;
const SNIFF_BYTES = 512;

export function isHttp(url: string): boolean {
  return /^https?:\/\//i.test(url);
}

/** The response, after any redirections. */
export async function request(url: string, { signal, verify = true, range = '0-' }: HttpOptions): Promise<HttpReply> {
  const headers = { range: `bytes=${range}`, 'user-agent': 'matinee' };
  const options = { signal, agent: false, headers, ...(!verify && { rejectUnauthorized: false }) };
  let untrusted = false;
  for (let at = url, redirections = 0; ; redirections++) {
    const body = await new Promise<IncomingMessage>((resolve, reject) => {
      (/^https/i.test(at) ? getHttps : getHttp)(at, options, resolve).on('error', reject);
    });
    const { statusCode = 0, socket } = body;
    const { location } = body.headers;
    untrusted ||= socket instanceof TLSSocket && !socket.authorized;
    if (statusCode === 200 || statusCode === 206) return { url: at, body, untrusted };
    body.destroy();
    if (!location || redirections === MAX_REDIRECTIONS) throw new Error(`the server answered ${statusCode}`);
    at = new URL(location, at).href;
  }
}

/** A part of a file, from a server that gives ranges. */
export async function readRange(url: string, offset: number, length: number, verify: boolean): Promise<Buffer> {
  const range = `${offset}-${offset + length - 1}`;
  const { body } = await request(url, { range, verify, signal: AbortSignal.timeout(TIMEOUT_MS) });
  const chunks: Buffer[] = [];
  let received = 0;
  for await (const chunk of body) {
    if (body.statusCode !== 206) throw new Error('the server gives no ranges');
    chunks.push(chunk);
    received += chunk.length;
    if (received >= length) break;
  }
  return Buffer.concat(chunks).subarray(0, length);
}

async function readStart(body: IncomingMessage, finite: boolean, maxText: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  let wanted: number | undefined;
  for await (const chunk of body) {
    chunks.push(chunk);
    length += chunk.length;
    if (wanted === undefined && length >= SNIFF_BYTES) {
      const isText = sniffText(Buffer.concat(chunks)) !== undefined;
      wanted = isText ? maxText + 1 : finite ? HEAD_BYTES : 0;
    }
    if (wanted !== undefined && length >= wanted) break;
  }
  return Buffer.concat(chunks);
}

/**
 * Looks at what a URL holds. Undefined when the request fails: ffmpeg knows proxies and old streaming servers,
 * so it may yet succeed, and if not it tells why. Rejects with a `MediaError` when the server stays silent.
 */
export async function previewUrl(
  url: string,
  maxText: number,
  signal?: AbortSignal,
  verify = true,
): Promise<HttpPreview | undefined> {
  const giveUp = new AbortController();
  const abort = (): void => giveUp.abort();
  const timer = setTimeout(abort, TIMEOUT_MS);
  signal?.addEventListener('abort', abort);
  try {
    signal?.throwIfAborted();
    const { body, ...reached } = await request(url, { signal: giveUp.signal, verify });
    const size = Number(body.headers['content-length']) || undefined;
    const bytes = await readStart(body, size !== undefined, maxText);
    const revision = [size, body.headers.etag, body.headers['last-modified']].join();
    return { ...reached, revision, bytes, text: sniffText(bytes), size, ranges: body.statusCode === 206 };
  } catch {
    signal?.throwIfAborted();
    if (!giveUp.signal.aborted || process.env.http_proxy) return undefined;
    throw new MediaError('timeout', sourceName(url), `the server sent too little within ${TIMEOUT_MS / 1000} s`);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
