import type { Socket } from 'node:net';
import { isBackedUp } from './kernel-send-queue.ts';

/** How long a client gets to take its last bytes. */
export const HANG_UP_MS = 1500;

/** Closes at once. Where the goodbye cannot get through anyway, a reset frees the kernel's buffers too. */
export function cutOff(socket: Socket): void {
  if (isBackedUp(socket) && !socket.destroyed) socket.resetAndDestroy();
  else socket.destroy();
}

/**
 * Sends what is queued and closes. It reads on until the client closes too, since closing with input unread
 * sends a reset, which can overtake the goodbye.
 */
export function hangUp(socket: Socket): Promise<void> {
  if (socket.closed) return Promise.resolve();
  return new Promise((resolve) => {
    const deadline = setTimeout(cutOff, HANG_UP_MS, socket);
    socket.once('close', () => {
      clearTimeout(deadline);
      resolve();
    });
    socket.end().resume();
  });
}
