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
 * Sends what is queued and any last bytes, and closes. It reads on until the client closes too, since closing with input unread
 * sends a reset, which can overtake the goodbye.
 */
export function hangUp(socket: Socket, lastBytes?: string | Uint8Array, timeoutMs = HANG_UP_MS): Promise<void> {
  if (socket.closed) return Promise.resolve();
  if (lastBytes) socket.write(lastBytes);
  socket.end().resume();
  return closedWithin(socket, timeoutMs, () => cutOff(socket));
}

/** Resolves at `close`. If that has not come in time, it calls `force`, which must bring it about. */
export function closedWithin(
  closing: { once(event: 'close', listener: () => void): unknown },
  ms: number,
  force: () => void,
): Promise<void> {
  const deadline = setTimeout(force, ms);
  return new Promise<void>((resolve) => closing.once('close', resolve)).then(() => clearTimeout(deadline));
}
