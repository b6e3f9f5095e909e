import type { Socket } from 'node:net';
import { parseProxyHeader } from './proxy-header.ts';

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
      if (header === 'invalid') {
        reject(new Error('a trusted proxy sent no valid PROXY header'));
        return;
      }
      if (received.length > header.length) socket.unshift(received.subarray(header.length));
      resolve(header.address ?? peer);
    };
    socket.on('data', onData).on('close', onClose).resume();
  });
}
