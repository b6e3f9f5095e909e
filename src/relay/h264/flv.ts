// FLV is the simplest container that states each packet's length. From bare H.264, ffmpeg would not give out
// a frame until the next one began, and a paused film has no next one.
import type { ByteReader } from '../../media/decode/byte-reader.ts';

// "FLV", version 1, video only, the header's length, and the length of the tag before the first.
export const FLV_HEADER = Uint8Array.of(0x46, 0x4c, 0x56, 1, 1, 0, 0, 0, 9, 0, 0, 0, 0);

// A tag: type (1 byte), length (3), milliseconds (3 low, 1 high), stream (3); its data; its whole length (4).
const TAG_BYTES = 11;
const TRAILER_BYTES = 4;
const VIDEO_TAG = 9;
// A video tag's data: frame type and codec (1), packet type (1), time offset (3); then the H.264.
const VIDEO_BYTES = 5;
const LEADS = { config: [0x17, 0], key: [0x17, 1], delta: [0x27, 1] } as const;
const KINDS = ['config', 'key', 'delta'] as const;

export interface VideoTag {
  /** `config` holds the parameter sets, which a decoder needs before any frame. */
  readonly kind: (typeof KINDS)[number];
  readonly bytes: Uint8Array;
}

export function packTag({ kind, bytes }: VideoTag, ms: number): Buffer {
  const length = VIDEO_BYTES + bytes.length;
  const tag = Buffer.alloc(TAG_BYTES + length + TRAILER_BYTES);
  tag[0] = VIDEO_TAG;
  tag.writeUIntBE(length, 1, 3);
  tag.writeUIntBE(ms % 2 ** 24, 4, 3);
  tag[7] = Math.floor(ms / 2 ** 24) % 2 ** 7;
  tag.set(LEADS[kind], TAG_BYTES);
  tag.set(bytes, TAG_BYTES + VIDEO_BYTES);
  tag.writeUInt32BE(TAG_BYTES + length, TAG_BYTES + length);
  return tag;
}

export async function* readTags(reader: ByteReader): AsyncGenerator<VideoTag> {
  const head = Buffer.alloc(TAG_BYTES);
  if (!(await reader.read(new Uint8Array(FLV_HEADER.length)))) return;
  while (await reader.read(head)) {
    const data = Buffer.allocUnsafe(head.readUIntBE(1, 3) + TRAILER_BYTES);
    if (!(await reader.read(data))) return;
    const kind = KINDS.find((each) => LEADS[each].every((byte, at) => data[at] === byte));
    if (head[0] === VIDEO_TAG && kind) yield { kind, bytes: data.subarray(VIDEO_BYTES, -TRAILER_BYTES) };
  }
}
