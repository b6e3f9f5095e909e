// A message is the length of its JSON (4 bytes), the JSON, then its `bytes` if it has any. It travels in as many
// parts as NATS's size limit calls for, each behind this header. Numbers are big-endian. Every version keeps the
// first five bytes.
//
//   0 "MTNE"   4 version   5 sender (8)   13 the message's number (2)   15 part (2)   17 parts (2)
import { randomBytes } from 'node:crypto';

const VERSION = 1;

const MAGIC = Buffer.from('MTNE');
const AT = { version: 4, sender: 5, number: 13, part: 15, parts: 17 } as const;
const HEADER_BYTES = 19;
const LENGTH_BYTES = 4;
// The list of an edge's viewers is the largest message, at some 250 bytes for each.
const MAX_HELD_BYTES = 32 * 2 ** 20;
// What an unfinished message costs to remember, beyond its bytes.
const PART_OVERHEAD_BYTES = 256;

/** Says what is wrong with something received. */
export class WireError extends Error {
  override readonly name = 'WireError';
}

/** Writes one sender's messages. */
export class Packer {
  /** Differs at every start, in hexadecimal. */
  readonly sender = randomBytes(AT.number - AT.sender).toString('hex');
  #number = 0;

  pack({ bytes = new Uint8Array(), ...fields }: { type: string; bytes?: Uint8Array }, maxBytes: number): Buffer[] {
    const json = Buffer.from(JSON.stringify(fields));
    const whole = Buffer.concat([Buffer.alloc(LENGTH_BYTES), json, bytes]);
    whole.writeUInt32BE(json.length);
    const partBytes = maxBytes - HEADER_BYTES;
    const parts = Math.ceil(whole.length / partBytes);
    const header = Buffer.alloc(HEADER_BYTES, MAGIC);
    header[AT.version] = VERSION;
    header.write(this.sender, AT.sender, 'hex');
    header.writeUInt16BE(this.#number++ % 2 ** 16, AT.number);
    header.writeUInt16BE(parts, AT.parts);
    return Array.from({ length: parts }, (_, part) => {
      header.writeUInt16BE(part, AT.part);
      return Buffer.concat([header, whole.subarray(part * partBytes, (part + 1) * partBytes)]);
    });
  }
}

function parse(whole: Buffer): object {
  const end = whole.length < LENGTH_BYTES ? Infinity : LENGTH_BYTES + whole.readUInt32BE();
  if (end > whole.length) throw new WireError('it is cut short');
  try {
    return { ...JSON.parse(whole.toString('utf8', LENGTH_BYTES, end)), bytes: whole.subarray(end) };
  } catch {
    throw new WireError('its JSON is damaged');
  }
}

interface Unfinished {
  readonly number: number;
  readonly pieces: Buffer[];
  bytes: number;
}

/** Puts together the messages of one subject. A message that lost a part is dropped, as a lost message would be. */
export class Unpacker {
  readonly #unfinished = new Map<string, Unfinished>();
  #heldBytes = 0;

  /** Gives a message at its last part. Throws a `WireError`. */
  unpack(data: Uint8Array): { sender: string; message: object } | undefined {
    const view = Buffer.from(data.buffer, data.byteOffset, data.length);
    if (view.length <= AT.version || !view.subarray(0, AT.version).equals(MAGIC)) {
      throw new WireError('it is not from Matinee; give each user of these NATS servers its own --nats-subject');
    }
    if (view[AT.version] !== VERSION) {
      const versions = `its feed is of version ${view[AT.version]}, and this Matinee knows version ${VERSION}`;
      const older = view.readUInt8(AT.version) > VERSION ? 'this server' : 'the server that sent it';
      throw new WireError(`${versions}; upgrade ${older}`);
    }
    if (view.length < HEADER_BYTES) throw new WireError('it is cut short');
    const [part, parts] = [view.readUInt16BE(AT.part), view.readUInt16BE(AT.parts)];
    if (part >= parts) throw new WireError(`it calls itself part ${part + 1} of ${parts}`);

    const sender = view.toString('hex', AT.sender, AT.number);
    const number = view.readUInt16BE(AT.number);
    const earlier = this.#take(sender);
    const held: Unfinished | undefined = part === 0 ? { number, pieces: [], bytes: 0 } : earlier;
    if (held?.number !== number || held.pieces.length !== part) return undefined;
    held.pieces.push(Buffer.from(view.subarray(HEADER_BYTES)));
    if (part === parts - 1) return { sender, message: parse(Buffer.concat(held.pieces)) };

    held.bytes += view.length + PART_OVERHEAD_BYTES;
    if (held.bytes > MAX_HELD_BYTES) throw new WireError(`it is larger than ${MAX_HELD_BYTES / 2 ** 20} MiB`);
    this.#unfinished.set(sender, held);
    this.#heldBytes += held.bytes;
    for (const stalest of this.#unfinished.keys()) {
      if (this.#heldBytes <= 2 * MAX_HELD_BYTES) break;
      this.#take(stalest);
    }
    return undefined;
  }

  #take(sender: string): Unfinished | undefined {
    const held = this.#unfinished.get(sender);
    this.#unfinished.delete(sender);
    this.#heldBytes -= held?.bytes ?? 0;
    return held;
  }
}
