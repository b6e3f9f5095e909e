import { type ServerResponse, STATUS_CODES } from 'node:http';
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
const ERROR_HEADERS = { ...COMMON_HEADERS, 'content-type': PLAIN_TEXT, connection: 'close' };

// Any other cause means that the server is busy, which is 503.
const REFUSAL_STATUS: Record<string, number> = { denied: 403, banned: 403, rate: 429, 'address-full': 429 };

export function refusalError({ cause, reason }: Refusal): HttpError {
  return new HttpError(REFUSAL_STATUS[cause] ?? 503, reason);
}

export function reply(response: ServerResponse, status: number, headers: object, body: Uint8Array | string): void {
  response.writeHead(status, { ...COMMON_HEADERS, 'content-length': Buffer.byteLength(body), ...headers }).end(body);
}

export function replyWithError(response: ServerResponse, { status, message }: HttpError): void {
  reply(response, status, { ...ERROR_HEADERS, ...(status === 405 && { allow: 'GET, HEAD' }) }, `${message}\n`);
}

/** Begins a body that ends when the connection does. With no framing to add, its bytes go straight to the socket. */
export function beginStream(response: ServerResponse, type: string, deflated: boolean): void {
  if (deflated) response.setHeader('content-encoding', 'deflate');
  response.removeHeader('transfer-encoding');
  // The last header keeps nginx from buffering it.
  response.writeHead(200, { ...COMMON_HEADERS, 'content-type': type, connection: 'close', 'x-accel-buffering': 'no' });
  response.flushHeaders();
}

/** A whole response, for a socket that is not in the HTTP server's hands. */
export function rawError({ status, message }: HttpError): string {
  const headers = { ...ERROR_HEADERS, 'content-length': Buffer.byteLength(message) + 1 };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${message}\n`;
}
