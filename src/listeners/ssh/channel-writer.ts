import { SLICE_BYTES, slices } from '../shared-deflate.ts';
import { type PacketSender, totalBytes } from './packets.ts';
import type { RemoteChannel, SshTransport } from './ssh2-internals.ts';

const [CHANNEL_DATA, CHANNEL_EXTENDED_DATA, CHANNEL_REQUEST] = [94, 95, 98];
const STDERR = 1;
// Every implementation must accept this much data in one packet.
const MAX_DATA_BYTES = 32_768;

// message (1) | channel (4) | for stderr, its code (4) | length of the data (4). Each is copied as soon as it is filled.
const DATA_HEADER = Buffer.from([CHANNEL_DATA, ...Array(8).fill(0)]);
const STDERR_HEADER = Buffer.from([CHANNEL_EXTENDED_DATA, ...Array(7).fill(0), STDERR, 0, 0, 0, 0]);

export type OutputName = 'stdout' | 'stderr';

/** Bytes that wait for window, or an action that waits for the bytes before it. */
type ChannelQueueEntry = { readonly output: OutputName; readonly bytes: Uint8Array } | (() => void);

/**
 * A channel's sending side, in place of ssh2's stream, which hides the socket's backlog and copies what has to wait.
 * Chunks that fit go out in one packet. What the client has no window for waits here, still shared.
 */
export class ChannelWriter {
  readonly #packets: PacketSender;
  readonly #transport: SshTransport;
  readonly #remote: RemoteChannel;
  readonly #packetBytes: number;
  readonly #waiting: ChannelQueueEntry[] = [];
  #waitingBytes = 0;

  constructor(packets: PacketSender, remote: RemoteChannel) {
    this.#packets = packets;
    this.#transport = packets.transport;
    this.#remote = remote;
    this.#packetBytes = Math.min(remote.packetSize, MAX_DATA_BYTES);
  }

  get queuedBytes(): number {
    return this.#waitingBytes + this.#transport.socket.writableLength;
  }

  /** The bytes that the client has room for. */
  get window(): number {
    return this.#remote.window;
  }

  write(output: OutputName, chunks: readonly Uint8Array[]): void {
    const length = totalBytes(chunks);
    if (length === 0 || !this.#open) return;
    if (this.#waiting.length === 0 && length <= this.#room && !this.#transport.rekeying) {
      this.#send(output, chunks, length);
      return;
    }
    const sliceBytes = Math.min(this.#packetBytes, SLICE_BYTES);
    for (const chunk of chunks) {
      for (const bytes of slices(chunk, sliceBytes)) this.#waiting.push({ output, bytes });
    }
    this.#waitingBytes += length;
    this.flush();
  }

  /** Runs the action once all that was written has been sent. */
  after(action: () => void): void {
    if (!this.#open) return;
    this.#waiting.push(action);
    this.flush();
  }

  /** Sends a request that has no arguments and wants no reply. */
  request(name: string): void {
    // message (1) | channel (4) | length of the name (4) | name | whether to reply (1)
    const message = Buffer.from([CHANNEL_REQUEST, ...Array(7).fill(0), name.length, ...Buffer.from(name), 0]);
    message.writeUInt32BE(this.#remote.id, 1);
    this.after(() => this.#packets.send(message, []));
  }

  flush(): void {
    while (this.#open && !this.#transport.rekeying && this.#sendNext());
  }

  /** The most that the next packet may carry. */
  get #room(): number {
    return Math.min(this.#packetBytes, this.#remote.window);
  }

  get #open(): boolean {
    return this.#remote.state === 'open' && this.#transport.socket.writable;
  }

  #sendNext(): boolean {
    const waiting = this.#waiting;
    const [first] = waiting;
    if (typeof first === 'function') {
      waiting.shift();
      first();
      return true;
    }
    const room = this.#room;
    if (!first || room === 0) return false;
    const { output } = first;
    if (first.bytes.length > room) {
      waiting[0] = { output, bytes: first.bytes.subarray(room) };
      waiting.unshift({ output, bytes: first.bytes.subarray(0, room) });
    }
    const chunks: Uint8Array[] = [];
    let length = 0;
    for (const next of waiting) {
      if (typeof next === 'function' || next.output !== output || length + next.bytes.length > room) break;
      chunks.push(next.bytes);
      length += next.bytes.length;
    }
    waiting.splice(0, chunks.length);
    this.#waitingBytes -= length;
    this.#send(output, chunks, length);
    return true;
  }

  #send(output: OutputName, chunks: readonly Uint8Array[], length: number): void {
    const header = output === 'stdout' ? DATA_HEADER : STDERR_HEADER;
    header.writeUInt32BE(this.#remote.id, 1);
    header.writeUInt32BE(length, header.length - 4);
    this.#remote.window -= length;
    this.#packets.send(header, chunks);
  }
}
