import type { Socket } from 'node:net';
import { deflater, ZLIB_HEADER } from '../shared-deflate.ts';
import { descriptorOf, writeThrough } from '../socket/file-descriptors.ts';
import { IAC, OPTION, SB, SE } from './options.ts';

const BEGIN_COMPRESSION = Uint8Array.of(IAC, SB, OPTION.mccp2, IAC, SE, ...ZLIB_HEADER);
const EMPTY_FINAL_BLOCK = [0x03, 0x00];
const ADLER_MODULUS = 65_521;
// Anything shorter is quicker to sum again, and is seldom shared.
const MIN_REMEMBERED_BYTES = 256;

/** Adler-32's two sums over one chunk, each begun at 0, so that chunks can be chained in any order. */
type AdlerSums = readonly [a: number, b: number];

const knownSums = new WeakMap<Uint8Array, AdlerSums>();

function sumsOf(chunk: Uint8Array): AdlerSums {
  let sums = knownSums.get(chunk);
  if (sums) return sums;
  let [a, b] = [0, 0];
  for (let i = 0; i < chunk.length; i++) {
    a += chunk[i] ?? 0;
    if (a >= ADLER_MODULUS) a -= ADLER_MODULUS;
    b += a;
    if (b >= ADLER_MODULUS) b -= ADLER_MODULUS;
  }
  sums = [a, b];
  if (chunk.length >= MIN_REMEMBERED_BYTES) knownSums.set(chunk, sums);
  return sums;
}

/** A telnet socket's sending side: straight to the socket, or spliced into an MCCP2 stream. */
export class TelnetOutput {
  readonly #socket: Socket;
  readonly #descriptor: number | undefined;
  /** The checksum of the compressed stream so far, while there is one. */
  #adler: AdlerSums | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#descriptor = descriptorOf(socket);
  }

  /** It takes one system call, and copies nothing. */
  write(chunks: readonly Uint8Array[]): void {
    const socket = this.#socket;
    if (!socket.writable) return;
    writeThrough(socket, this.#descriptor, this.#adler ? this.#compress(chunks, this.#adler) : chunks);
  }

  setCompression(on: boolean): void {
    const adler = this.#adler;
    if (on && !adler) {
      this.write([BEGIN_COMPRESSION]);
      this.#adler = [1, 0];
    } else if (!on && adler) {
      const [a, b] = adler;
      this.#adler = undefined;
      this.write([Uint8Array.of(...EMPTY_FINAL_BLOCK, b >> 8, b, a >> 8, a)]);
    }
  }

  #compress(chunks: readonly Uint8Array[], [a, b]: AdlerSums): Uint8Array[] {
    const pieces: Uint8Array[] = [];
    for (const chunk of chunks) {
      const sums = sumsOf(chunk);
      b = (b + a * chunk.length + sums[1]) % ADLER_MODULUS;
      a = (a + sums[0]) % ADLER_MODULUS;
      pieces.push(...deflater.blocks(chunk));
    }
    this.#adler = [a, b];
    return pieces;
  }
}
