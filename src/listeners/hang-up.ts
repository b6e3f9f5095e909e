import type { Socket } from 'node:net';

/** How long a client gets to take its last bytes. */
export const HANG_UP_MS = 1500;

/**
 * Sends what is queued and closes. It reads on until the client closes too, since closing with input unread
 * sends a reset, which can overtake the goodbye.
 */
export function hangUp(socket: Socket): Promise<void> {
  if (socket.closed) return Promise.resolve();
  return new Promise((resolve) => {
    const cutOff = setTimeout(() => socket.destroy(), HANG_UP_MS);
    socket.once('close', () => {
      clearTimeout(cutOff);
      resolve();
    });
    socket.end().resume();
  });
}
