import type { Socket } from 'node:net';
import { ZLIB_HEADER, ZlibStream } from '../shared-deflate.ts';
import { descriptorOf, writeThrough } from '../socket/file-descriptors.ts';
import { IAC, OPTION, SB, SE } from './option-state-machine.ts';

const BEGIN_COMPRESSION = Uint8Array.of(IAC, SB, OPTION.mccp2, IAC, SE, ...ZLIB_HEADER);

/** A telnet socket's sending side: straight to the socket, or spliced into an MCCP2 stream. */
export class TelnetOutput {
  readonly #socket: Socket;
  readonly #descriptor: number | undefined;
  #zlib: ZlibStream | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#descriptor = descriptorOf(socket);
  }

  get compressed(): boolean {
    return this.#zlib !== undefined;
  }

  /** It takes one system call, and copies nothing. */
  write(chunks: readonly Uint8Array[]): void {
    const socket = this.#socket;
    if (!socket.writable) return;
    writeThrough(socket, this.#descriptor, this.#zlib?.blocks(chunks) ?? chunks);
  }

  setCompression(on: boolean): void {
    const zlib = this.#zlib;
    if (on && !zlib) {
      this.write([BEGIN_COMPRESSION]);
      this.#zlib = new ZlibStream();
    } else if (!on && zlib) {
      this.#zlib = undefined;
      this.write([zlib.end()]);
    }
  }
}
