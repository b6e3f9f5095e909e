import type { FramePacket } from './rendition/frame-packet.ts';
import type { FrameSink } from './subscription.ts';

export interface BatchWriter {
  /** Its link threw. */
  fail(error: unknown): void;
}

interface Parcel {
  readonly sender: BatchWriter;
  readonly link: FrameSink;
  /** Chunks to write as one, or a request for the protocol's own mark. */
  readonly contents: readonly Uint8Array[] | 'mark';
  /** The packet that is among the chunks. */
  readonly packet: FramePacket | undefined;
}

/**
 * Holds a turn's writes until all its seats are decided. System calls leave the caches cold, so work done between
 * them costs several times as much.
 */
export class WriteBatch {
  #parcels: Parcel[] = [];

  post(sender: BatchWriter, link: FrameSink, contents: Parcel['contents'], packet?: FramePacket): void {
    this.#parcels.push({ sender, link, contents, packet });
  }

  deliver(): void {
    const parcels = this.#parcels;
    this.#parcels = [];
    for (const { sender, link, contents, packet } of parcels) {
      try {
        if (contents === 'mark') link.mark?.();
        else link.write(...contents);
        if (packet && link.queuedBytes > 0) packet.held = true;
      } catch (error) {
        sender.fail(error);
      }
    }
  }
}
