// A socket's stream layers cost a fifth of each write, and add nothing while the kernel takes all that it is given.
import { writeSync, writevSync } from 'node:fs';
import type { Socket } from 'node:net';

/** Returns how many bytes the kernel took. The stream meets any error again, and knows what to do about it. */
function offer(descriptor: number, pieces: readonly Uint8Array[]): number {
  try {
    return pieces.length === 1 ? writeSync(descriptor, pieces[0] as Uint8Array) : writevSync(descriptor, pieces);
  } catch {
    return 0;
  }
}

/** Writes to a writable socket: straight to the kernel when nothing is waiting, and to the stream what that leaves. */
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
