import { type OutgoingHttpHeaders, type ServerResponse, STATUS_CODES } from 'node:http';
import { safeText } from '../../terminal/safe-text.ts';
import type { Refusal } from '../admission/seats.ts';

/** A request that cannot be met. The message is one safe line, for the person who asked. */
export class HttpError extends Error {
  override readonly name = 'HttpError';
  readonly status: number;

  constructor(status: number, message: string) {
    super(safeText(message));
    this.status = status;
  }
}

export const PLAIN_TEXT = 'text/plain; charset=utf-8';

const COMMON_HEADERS = {
  'cache-control': 'no-store',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

const REFUSAL_STATUS: Readonly<Record<Refusal['cause'], number>> = {
  denied: 403,
  banned: 403,
  rate: 429,
  'address-full': 429,
  full: 503,
  handshakes: 503,
  descriptors: 503,
  bandwidth: 503,
};

export function refusalError({ cause, reason }: Refusal): HttpError {
  return new HttpError(REFUSAL_STATUS[cause], reason);
}

export function reply(response: ServerResponse, status: number, headers: OutgoingHttpHeaders, body: Uint8Array): void {
  response.writeHead(status, { ...COMMON_HEADERS, 'content-length': body.length, ...headers }).end(body);
}

export function replyWithError(response: ServerResponse, { status, message }: HttpError): void {
  const headers = { 'content-type': PLAIN_TEXT, connection: 'close', ...(status === 405 && { allow: 'GET, HEAD' }) };
  reply(response, status, headers, Buffer.from(`${message}\n`));
}

/** Begins a body that ends when the connection does. With no framing to add, its bytes go straight to the socket. */
export function beginStream(response: ServerResponse, type: string): void {
  response.removeHeader('transfer-encoding');
  // The last header keeps nginx from buffering it.
  response.writeHead(200, { ...COMMON_HEADERS, 'content-type': type, connection: 'close', 'x-accel-buffering': 'no' });
  response.flushHeaders();
}

/** A whole response, for a socket that is not in the HTTP server's hands. */
export function rawError({ status, message }: HttpError): string {
  const headers = {
    ...COMMON_HEADERS,
    'content-type': PLAIN_TEXT,
    'content-length': Buffer.byteLength(message) + 1,
    connection: 'close',
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${message}\n`;
}
