import { readFileSync, writeSync, writevSync } from 'node:fs';
import type { Socket } from 'node:net';

// These are kept for Node itself and the decoders, since a film must go on however many clients connect.
const RESERVE = 128;

/** Node has no call for this limit. A system that does not tell it refuses connections by itself. */
function descriptorLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** How many sockets this process may have open: to serve, and with those that it is turning away. */
export function socketLimits(): { readonly served: number; readonly open: number } {
  const limit = descriptorLimit();
  const reserve = Math.min(RESERVE, limit / 2);
  return { served: limit - reserve, open: limit - 0.75 * reserve };
}

/** Node keeps the descriptor private, and Windows has none. It stays the socket's for as long as that is writable. */
export function descriptorOf(socket: Socket): number | undefined {
  const descriptor = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  return descriptor >= 0 ? descriptor : undefined;
}

/** Returns how many bytes the kernel took. The stream meets any error again, and knows what to do about it. */
function offer(descriptor: number, pieces: readonly Uint8Array[]): number {
  try {
    return pieces.length === 1 ? writeSync(descriptor, pieces[0] as Uint8Array) : writevSync(descriptor, pieces);
  } catch {
    return 0;
  }
}

/**
 * Writes to a writable socket: straight to the kernel when nothing is waiting, and to the stream what that leaves.
 * The stream's layers cost a fifth of each write, and add nothing while the kernel takes all that it is given.
 */
export function writeThrough(socket: Socket, descriptor: number | undefined, pieces: readonly Uint8Array[]): void {
  const clear = descriptor !== undefined && socket.writableLength === 0 && socket.writableCorked === 0;
  let taken = clear ? offer(descriptor, pieces) : 0;
  if (pieces.length === 1 && taken === pieces[0]?.length) return;
  socket.cork();
  for (const piece of pieces) {
    if (taken < piece.length) socket.write(piece.subarray(Math.max(0, taken)));
    taken -= piece.length;
  }
  socket.uncork();
}
