// The PROXY protocol, versions 1 and 2, by which a load balancer names the client it speaks for.

import { isIPv4, isIPv6, type Socket } from 'node:net';
import ipaddr from 'ipaddr.js';
import { plainAddress } from './ip-address.ts';

export interface ProxyHeader {
  readonly length: number;
  /** Absent when the proxy speaks for itself, as in a health check. */
  readonly address?: string;
}

type ProxyParseResult = ProxyHeader | 'incomplete' | 'invalid';

const V1_SIGNATURE = Buffer.from('PROXY ');
const V1_MAX_BYTES = 107;
const V1_TCP = /^PROXY TCP([46]) (\S+) (\S+) (\d{1,5}) (\d{1,5})$/;

// signature (12) | version and command (1) | family and transport (1) | length of the rest (2) | addresses | TLVs
const V2_SIGNATURE = Buffer.from('\r\n\r\n\0\r\nQUIT\n');
const V2_FIXED_BYTES = 16;
const V2_MAX_BYTES = 4096;
const [V2_LOCAL, V2_PROXY] = [0x20, 0x21];
const V2_ADDRESS_BYTES: Readonly<Record<number, number>> = { 1: 4, 2: 16 };
const V2_LAST_FAMILY = 3;
const V2_PORTS_BYTES = 4;

/** Reads the header at the start of what a connection has sent so far. */
export function parseProxyHeader(bytes: Buffer): ProxyParseResult {
  if (mayStartWith(bytes, V1_SIGNATURE)) return parseV1(bytes);
  return mayStartWith(bytes, V2_SIGNATURE) ? parseV2(bytes) : 'invalid';
}

function mayStartWith(bytes: Buffer, signature: Buffer): boolean {
  return signature.subarray(0, bytes.length).equals(bytes.subarray(0, signature.length));
}

function parseV1(bytes: Buffer): ProxyParseResult {
  const end = bytes.subarray(0, V1_MAX_BYTES).indexOf('\r\n');
  if (end < 0) return bytes.length < V1_MAX_BYTES ? 'incomplete' : 'invalid';
  const line = bytes.toString('latin1', 0, end);
  if (/^PROXY UNKNOWN( |$)/.test(line)) return { length: end + 2 };
  const [, family, source = '', target = '', ...ports] = V1_TCP.exec(line) ?? [];
  const valid = [source, target].every(family === '4' ? isIPv4 : isIPv6) && ports.every((port) => +port <= 0xffff);
  return valid ? { length: end + 2, address: plainAddress(source) } : 'invalid';
}

function parseV2(bytes: Buffer): ProxyParseResult {
  if (bytes.length < V2_FIXED_BYTES) return 'incomplete';
  const command = bytes.readUInt8(12);
  const family = bytes.readUInt8(13) >> 4;
  const length = V2_FIXED_BYTES + bytes.readUInt16BE(14);
  if ((command !== V2_LOCAL && command !== V2_PROXY) || family > V2_LAST_FAMILY) return 'invalid';
  if (length > V2_MAX_BYTES) return 'invalid';
  if (bytes.length < length) return 'incomplete';
  const addressBytes = V2_ADDRESS_BYTES[family];
  if (command === V2_LOCAL || addressBytes === undefined) return { length };
  if (length < V2_FIXED_BYTES + 2 * addressBytes + V2_PORTS_BYTES) return 'invalid';
  const source = ipaddr.fromByteArray([...bytes.subarray(V2_FIXED_BYTES, V2_FIXED_BYTES + addressBytes)]);
  return { length, address: plainAddress(source.toString()) };
}

/**
 * Takes the PROXY header off a paused socket, and leaves the rest unread. Resolves to the client's address, to
 * `peer` when the proxy speaks for itself, or to undefined when the socket closes first.
 */
export function readProxyHeader(socket: Socket, peer: string): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    let received = Buffer.alloc(0);
    const onClose = (): void => resolve(undefined);
    const onData = (chunk: Buffer): void => {
      received = Buffer.concat([received, chunk]);
      const header = parseProxyHeader(received);
      if (header === 'incomplete') return;
      socket.pause().off('data', onData).off('close', onClose);
      if (header === 'invalid') return void reject(new Error('a trusted proxy sent no valid PROXY header'));
      if (received.length > header.length) socket.unshift(received.subarray(header.length));
      resolve(header.address ?? peer);
    };
    socket.on('data', onData).on('close', onClose).resume();
  });
}
