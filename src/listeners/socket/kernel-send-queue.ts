// Linux takes up to 4 MB for a socket before it pushes back, and Node can neither limit that nor ask about one socket.
// So the sockets of clients that return no receipts are looked up in the kernel's table, and corked while they are
// backed up. What is written then waits in `writableLength`, where pacing and the stall timeout see it.
import { fstatSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { descriptorOf } from './file-descriptors.ts';

// The queue includes what is in flight, so this is also the most that such a client gets in one round trip.
const MAX_QUEUE_BYTES = 262_144;
const POLL_INTERVAL_MS = 200;
// The table lists every socket of the machine, so a long one is read less often.
const REST_MS_PER_ROW = 0.5;
// slot: | local | remote | state | send queue:receive queue | timer:expiry | timeouts in a row | uid | probes | inode
const ROW = /^ *\d+: \S+ \S+ \S+ (\w+):\w+ (\w+):\w+ (\w+) +\d+ +\d+ (\d+)/gm;
const CLOSED_WINDOW_TIMER = '04';

interface WatchedSocket {
  readonly inode: number;
  readonly table: string;
  corked: boolean;
}

const watched = new Map<Socket, WatchedSocket>();
let polling = false;

/** Keeps the kernel's queue for this socket short, until it closes. Does nothing on other systems than Linux. */
export function limitSendQueue(socket: Socket): void {
  const fd = descriptorOf(socket);
  if (process.platform !== 'linux' || fd === undefined || watched.has(socket)) return;
  const table = socket.remoteFamily === 'IPv6' ? '/proc/net/tcp6' : '/proc/net/tcp';
  watched.set(socket, { inode: fstatSync(fd).ino, table, corked: false });
  socket.once('close', () => watched.delete(socket));
  if (!polling) pollAfter(POLL_INTERVAL_MS);
}

/** Whether the client has left bytes untaken, in this process or, as far as is known, in the kernel. */
export function isBackedUp(socket: Socket): boolean {
  return socket.writableLength > 0 || watched.get(socket)?.corked === true;
}

function pollAfter(ms: number): void {
  polling = watched.size > 0;
  if (polling) setTimeout(poll, ms).unref();
}

async function poll(): Promise<void> {
  const backedUp = new Set<number>();
  let rows = 0;
  for (const table of new Set(Array.from(watched.values(), ({ table }) => table))) {
    const text = await readFile(table, 'latin1').catch(() => '');
    for (const [, queue = '', timer, timeouts = '', inode] of text.matchAll(ROW)) {
      const stuck = timer === CLOSED_WINDOW_TIMER || Number.parseInt(timeouts, 16) > 0;
      if (stuck || Number.parseInt(queue, 16) > MAX_QUEUE_BYTES) backedUp.add(Number(inode));
      rows++;
    }
  }
  for (const [socket, state] of watched) {
    if (state.corked === backedUp.has(state.inode)) continue;
    state.corked = !state.corked;
    if (!socket.writable) continue;
    if (state.corked) socket.cork();
    else socket.uncork();
  }
  pollAfter(Math.max(POLL_INTERVAL_MS, REST_MS_PER_ROW * rows));
}
