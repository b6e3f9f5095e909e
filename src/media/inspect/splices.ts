// MPEG recordings are joined by putting their bytes end to end, and a receiver records straight through a change of
// clock. At each such splice the timestamps start afresh, so ffmpeg gets the length wrong and cannot seek.
import type { RandomAccess } from '../input/ffmpeg-input.ts';

/** A video packet's place in the file, and its decoding time in seconds. */
interface PacketStamp {
  readonly at: number;
  readonly time: number;
}

/** The last stamp before a splice, and the first after it. */
type Splice = readonly [before: PacketStamp, after: PacketStamp];

/** A stretch of the file with one run of timestamps. */
export interface RecordingPart {
  readonly from: number;
  readonly to: number;
  seconds: number;
}

/** In a stream that may be spliced, a longer gap is a splice and not a pause. */
export const MAX_GAP_SECONDS = 10;
/** A step back by less is one frame out of order. */
export const MAX_DISORDER_SECONDS = 0.25;

const TICKS_PER_SECOND = 90_000;
const WRAP_SECONDS = 2 ** 33 / TICKS_PER_SECOND;
const TS_PACKET_BYTES = 188;
const START_CODE = Buffer.of(0, 0, 1);
const TS_PROGRAM_TABLE = Buffer.of(0x47, 0x40, 0);
const PS_PACK = Buffer.of(0, 0, 1, 0xba);
const PS_SYSTEM_HEADER = Buffer.of(0, 0, 1, 0xbb);
// Each is tried in turn until it holds a stamp. A frame of a Blu-ray can take a megabyte.
const WINDOW_BYTES = [2 ** 15, 2 ** 18, 2 ** 21];
// Few places are looked at in a file that seems whole, and many once it has shown a splice.
const FIRST_SAMPLES = 8;
const CLOSE_SAMPLES = 128;
const PARALLEL_READS = 4;
// The list of parts must fit in one argument of a command, which Linux holds to 128 KiB.
const MAX_SCRIPT_CHARS = 120_000;

export function isSplice(step: number, maxGap = MAX_GAP_SECONDS): boolean {
  return step < -MAX_DISORDER_SECONDS || step > maxGap;
}

/** The time in the header of a PES packet of video (ISO 13818-1, 2.4.3.6), or of an MPEG-1 one (ISO 11172-1). */
function timeAt(bytes: Buffer, at: number): number | undefined {
  if (at + 40 > bytes.length || bytes.readUInt8(at + 3) >> 4 !== 0xe) return undefined;
  let field = at + 6;
  if (bytes.readUInt8(field) >> 6 === 2) field += bytes.readUInt8(field + 1) & 0x80 ? 3 : 0;
  else {
    while (bytes[field] === 0xff && field < at + 22) field++;
    if (bytes.readUInt8(field) >> 6 === 1) field += 2;
  }
  // The prefix 2 marks a presentation time alone, and 3 one that a decoding time follows.
  const prefix = bytes.readUInt8(field) >> 4;
  if (prefix === 3) field += 5;
  const [high, middle, low] = [bytes.readUInt8(field), bytes.readUInt16BE(field + 1), bytes.readUInt16BE(field + 3)];
  if ((prefix !== 2 && prefix !== 3) || !(high & middle & low & 1)) return undefined;
  return (((high >> 1) & 7) * 2 ** 30 + (middle >> 1) * 2 ** 15 + (low >> 1)) / TICKS_PER_SECOND;
}

/** The first stamp from an offset on, or with `last` the last one before it. */
async function stampNear(file: RandomAccess, offset: number, last = false): Promise<PacketStamp | undefined> {
  for (const length of WINDOW_BYTES) {
    const from = last ? Math.max(0, offset - length) : offset;
    const bytes = await file.read(from, Math.min(length, file.size - from));
    let found: PacketStamp | undefined;
    for (let at = bytes.indexOf(START_CODE); at >= 0 && (last || !found); at = bytes.indexOf(START_CODE, at + 1)) {
      const time = timeAt(bytes, at);
      if (time !== undefined) found = { at: from + at, time };
    }
    if (found || bytes.length < length) return found;
  }
  return undefined;
}

/** The clock runs over every 26 hours, which is no splice. */
function elapsed(from: PacketStamp, to: PacketStamp): number {
  const seconds = to.time - from.time;
  return seconds - WRAP_SECONDS * Math.round(seconds / WRAP_SECONDS);
}

/** Looks at so many places, and halves each stretch whose time does not suit its size until the splice is found. */
async function findSplices(file: RandomAccess, ends: Splice, samples: number, maxGap: number): Promise<Splice[]> {
  // Near the start the places double, since a short first part would hide between two that are far apart.
  const shares = [1 / 16, 1 / 8, 1 / 4, 1 / 2, ...Array.from({ length: samples - 1 }, (_, index) => index + 1)];
  const stamps = [ends[0]];
  while (shares.length > 0) {
    const offsets = shares.splice(0, PARALLEL_READS).map((share) => Math.floor((share * file.size) / samples));
    for (const stamp of await Promise.all(offsets.map((offset) => stampNear(file, offset)))) {
      if (stamp && stamp.at > (stamps.at(-1)?.at ?? 0) && stamp.at < ends[1].at) stamps.push(stamp);
    }
  }
  const stretches = stamps.map((stamp, index): Splice => [stamp, stamps[index + 1] ?? ends[1]]);
  const paces = stretches.map(([a, b]) => elapsed(a, b) / (b.at - a.at)).sort((a, b) => a - b);
  const usualPace = Math.max(0, paces[(paces.length - 1) >> 1] ?? 0);

  async function within([a, b]: Splice): Promise<Splice[]> {
    const seconds = elapsed(a, b);
    if (seconds > 0 && seconds <= maxGap + 2 * usualPace * (b.at - a.at)) return [];
    for (const offset of [Math.ceil((a.at + b.at) / 2), a.at + 1]) {
      const middle = await stampNear(file, offset);
      if (middle && middle.at < b.at) return [...(await within([a, middle])), ...(await within([middle, b]))];
    }
    return isSplice(seconds, maxGap) ? [[a, b]] : [];
  }

  const splices: Splice[] = [];
  for (const stretch of stretches) splices.push(...(await within(stretch)));
  return splices;
}

/** Where the later part begins: with the tables or headers that precede its first frame, if it has any. */
async function cutAt(file: RandomAccess, [before, after]: Splice, format: string): Promise<number> {
  const from = Math.max(before.at, after.at - 2 ** 18);
  const between = await file.read(from, after.at - from);
  const at =
    format === 'mpegts'
      ? between.lastIndexOf(TS_PROGRAM_TABLE)
      : between.lastIndexOf(PS_PACK, between.lastIndexOf(PS_SYSTEM_HEADER));
  return at >= 0 ? from + at : Math.max(from, after.at - TS_PACKET_BYTES);
}

/** The parts of a spliced file with one video stream; none if its timestamps run on from start to end. */
export async function findParts(file: RandomAccess, format: string, fps: number): Promise<RecordingPart[]> {
  const [first, last] = await Promise.all([stampNear(file, 0), stampNear(file, file.size, true)]);
  if (!first || !last || first.at >= last.at) return [];
  const search = (samples: number): Promise<Splice[]> =>
    findSplices(file, [first, last], samples, Math.max(MAX_GAP_SECONDS, 2 / fps));
  const glimpsed = await search(FIRST_SAMPLES);
  if (glimpsed.length === 0) return [];
  const all = new Map([...glimpsed, ...(await search(CLOSE_SAMPLES))].map((splice) => [splice[1].at, splice]));
  const parts: RecordingPart[] = [];
  let start = first;
  for (const splice of [...[...all.values()].sort(([a], [b]) => a.at - b.at), undefined]) {
    const to = splice ? await cutAt(file, splice, format) : file.size;
    const seconds = Math.max(0, elapsed(start, splice?.[0] ?? last)) + 1 / fps;
    parts.push({ from: parts.at(-1)?.to ?? 0, to, seconds });
    start = splice?.[1] ?? last;
  }
  return parts;
}

const partUrl = ({ url }: RandomAccess, { from, to }: RecordingPart): string =>
  `subfile,,start,${from},end,${to},,:${url}`;

/** Nothing but the recording itself may be opened, whatever its bytes look like. */
function confinement({ protocols }: RandomAccess): string[] {
  return ['-protocol_whitelist', `data,subfile,${protocols}`, '-format_whitelist', 'concat,mpegts,mpeg'];
}

/** ffmpeg's arguments for one part by itself. */
export function partArguments(file: RandomAccess, part: RecordingPart): string[] {
  return [...confinement(file), '-i', partUrl(file, part)];
}

/**
 * ffmpeg's arguments for the parts in one run of time, in which it can seek: a script for its concat demuxer that names
 * each range of bytes. Undefined if no script can say it.
 */
export function joinedArguments(file: RandomAccess, parts: readonly RecordingPart[]): string[] | undefined {
  const entries = parts.map((part) => {
    return `file '${partUrl(file, part).replaceAll("'", "'\\''")}'\nduration ${part.seconds.toFixed(6)}\n`;
  });
  const script = `data:text/plain;base64,${Buffer.from(entries.join('')).toString('base64')}`;
  if (/[\r\n]/.test(file.url) || script.length > MAX_SCRIPT_CHARS) return undefined;
  return [...confinement(file), '-f', 'concat', '-safe', '0', '-i', script];
}
