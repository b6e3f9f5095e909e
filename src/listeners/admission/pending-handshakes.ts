import type { Socket } from 'node:net';

// No honest client takes this long on a working link, so under pressure such a one gives way to a newcomer.
const SLOW_HANDSHAKE_MS = 3000;

/** The sockets that are open but hold no seat, oldest first. Each has a deadline. */
export class PendingHandshakes {
  readonly #pending = new Map<Socket, { sinceMs: number; deadline: NodeJS.Timeout; expire(): void }>();

  get count(): number {
    return this.#pending.size;
  }

  /** Starts the socket's deadline, unless it is running. */
  begin(socket: Socket, timeoutMs: number, onExpiry: () => void): void {
    if (this.#pending.has(socket) || socket.destroyed) return;
    const expire = (): void => {
      this.end(socket);
      onExpiry();
    };
    this.#pending.set(socket, { sinceMs: performance.now(), deadline: setTimeout(expire, timeoutMs), expire });
  }

  end(socket: Socket): void {
    clearTimeout(this.#pending.get(socket)?.deadline);
    this.#pending.delete(socket);
  }

  /** Returns false when there are `max` already, and none is slow enough to be dropped. */
  makeRoom(max: number): boolean {
    for (const oldest of this.#pending.values()) {
      if (this.#pending.size < max || performance.now() - oldest.sinceMs < SLOW_HANDSHAKE_MS) break;
      oldest.expire();
    }
    return this.#pending.size < max;
  }
}
