import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';

// For Node itself, the decoders' pipes and files. A film must go on however many come to the gateway.
const RESERVE = 128;

/** Node has no call for this. Where the system does not tell, it refuses connections by itself. */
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

/** Node has no public way to it, and on Windows there is none. It is the socket's for as long as that is writable. */
export function descriptorOf(socket: Socket): number | undefined {
  const descriptor = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  return descriptor >= 0 ? descriptor : undefined;
}
