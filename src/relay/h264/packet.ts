/** What a decoder must know before it starts. */
export interface Format {
  readonly width: number;
  readonly height: number;
  /** H.264's parameter sets, in base64. */
  readonly config: string;
}

/** One frame of H.264. */
export interface Packet {
  /** Only a key frame has it, and needs no frame before it. */
  readonly format?: Format | undefined;
  readonly bytes: Uint8Array;
}

/** An edge that has skipped waits at most this many frames for a key frame. */
export const KEY_INTERVAL = 25;
