// The client's order of preference decides, and stock clients put `none` before zlib. So they are sent compressed
// output only if we offer nothing else, and we can do that only once we have seen that their list has zlib.
import type { Socket } from 'node:net';
import type { CompressionMode } from '../shared-deflate.ts';

/** The algorithms to offer: `cs` from client to server, and `sc` from server to client. */
export type CompressionOffer = Record<'cs' | 'sc', readonly string[]>;

const OPTIONAL = ['none', 'zlib@openssh.com'];
// Plain `zlib` starts before authentication. It is safe in this direction, since we inflate nothing for it.
const ZLIB_NAMES = ['zlib@openssh.com', 'zlib'];
// A client sends its list one round trip after it connects, unless it is waiting for ours.
const WAIT_MS = 500;
// A version line and the largest packet that a server must accept.
const MAX_OPENING_BYTES = 255 + 35_000;
const KEXINIT = 20;
// The lists of a KEXINIT are for key exchange, host keys, and then ciphers, MACs and compression, each both ways.
const LISTS_BEFORE_SC_COMPRESSION = 7;

/**
 * What a client can inflate, by the bytes that it has sent so far. Undefined means that its list has yet to arrive. The
 * result is empty for anything unexpected, which is left for ssh2 to judge.
 */
export function listedCompression(opening: Buffer): string[] | undefined {
  if (opening.length > MAX_OPENING_BYTES || !'SSH-'.startsWith(opening.toString('latin1', 0, 4))) return [];
  const start = opening.indexOf('\n') + 1;
  if (start === 0 || opening.length < start + 4) return undefined;
  // length (4) | padding length (1) | message (1) | cookie (16) | lists, each of a length (4) and names
  const end = start + 4 + opening.readUInt32BE(start);
  if (opening.length < end) return undefined;
  if (opening[start + 5] !== KEXINIT) return [];
  let at = start + 22;
  for (let list = 0; list < LISTS_BEFORE_SC_COMPRESSION && at + 4 <= end; list++) at += 4 + opening.readUInt32BE(at);
  return at + 4 <= end ? opening.toString('latin1', at + 4, at + 4 + opening.readUInt32BE(at)).split(',') : [];
}

/** Reads as far as the client's list, or until it is overdue, and puts all that it read back in the paused socket. */
async function peekAtList(socket: Socket): Promise<string[]> {
  let opening = Buffer.alloc(0);
  let settle: (names: string[]) => void;
  const giveUp = (): void => settle([]);
  const read = (chunk: Buffer): void => {
    opening = Buffer.concat([opening, chunk]);
    const names = listedCompression(opening);
    if (names) settle(names);
  };
  // A busy process runs its timers before it reads, so the socket gets one more look.
  const timer = setTimeout(() => setImmediate(giveUp), WAIT_MS);
  const names = await new Promise<string[]>((resolve) => {
    settle = resolve;
    socket.on('data', read).on('close', giveUp).resume();
  });
  clearTimeout(timer);
  socket.off('data', read).off('close', giveUp).pause();
  if (socket.readable) socket.unshift(opening);
  return names;
}

/** The offer for a client that has just been sent our version line. It holds for every later key exchange too. */
export async function chooseCompression(socket: Socket, mode: CompressionMode): Promise<CompressionOffer> {
  if (mode === 'off') return { cs: ['none'], sc: ['none'] };
  const listed = mode === 'auto' ? await peekAtList(socket) : [];
  const zlib = ZLIB_NAMES.find((name) => listed.includes(name));
  return { cs: OPTIONAL, sc: zlib ? [zlib] : OPTIONAL };
}
