// The one place where facts are read from ffmpeg's log, for installations that have no ffprobe. The wording changes
// between versions, and test/media/inspect/samples holds a recording of each that is known to work.
import {
  type ContainerInfo,
  type FrameInfo,
  isQuarterTurn,
  type PictureInfo,
  type StreamInfo,
  trackTitle,
} from './stream-info.ts';

/** A stream's line, and the metadata and side data below it, by keys in lower case with no spaces. */
interface LoggedStream {
  readonly match: RegExpExecArray;
  readonly tags: Map<string, string>;
}

const INPUT = /^Input #0, (\S+), from /;
const DURATION = /^ {2}Duration: (?:(\d+):(\d\d):([\d.]+)|N\/A)(?:, start: (-?[\d.]+))?/;
// Stream #0:1[0x101](eng): Audio: aac (LC), 48000 Hz, 5.1(side), fltp (default)
const STREAM = /^ {2,4}Stream (?:group )?#0:(\d+)(?:\[\w+\])?(?:\(([^)]*)\))?(?:\[\w+\])?: ([\w ]+): ((\w*).*)/;
const SECTION = /^ {2,4}(?:Chapter #|Program \d|Stream group #)/;
const TAG = /^ {4,}([^\s:][^:]{0,63}): (.*)/s;
// h264 (High), yuv420p(tv, bt2020nc/bt2020/smpte2084, top first), 1920x1080 [SAR 1:1 DAR 16:9], 25 fps
const PIXELS = /, ([a-z\d_]+)(?:\(((?:[^()]|\(\w+\))*)\))?, \d+x\d+/;
const COLOURS = /(?:^|, )(?!tv|pc|progressive)([a-z][\w-]+)(?:\/([\w-]+)\/([\w-]+))?(?=,|$)/;
const FRAME = /^\S.* n: *\d+ pts: *(\S+) pts_time:.* s:(\d+)x(\d+) i:(\w)/;

const KINDS = new Map<string, StreamInfo['kind']>([
  ['Video', 'video'],
  ['Tile Grid', 'tiles'],
  ['Audio', 'audio'],
  ['Subtitle', 'subtitle'],
]);
const NAMED_LAYOUTS = new Map(
  Object.entries({
    mono: 1,
    stereo: 2,
    downmix: 2,
    binaural: 2,
    quad: 4,
    hexagonal: 6,
    octagonal: 8,
    cube: 8,
    hexadecagonal: 16,
  }),
);

/** The filters that make ffmpeg log each frame for `parseFrameLog`. */
export const LOG_FRAMES = 'settb=AVTB,showinfo';

/** Whether a line describes the input. A title or a tag there must not pass for a complaint. */
export const isDescription = (line: string): boolean => /^(?: |Input #)/.test(line);

/** From a layout such as `stereo`, `5.1(side)` or `3 channels`. */
function channelsIn(description: string): number | undefined {
  const layout = / Hz, ([a-z]+|[\d.]+)/.exec(description)?.[1] ?? '';
  return NAMED_LAYOUTS.get(layout) ?? (layout.split('.').reduce((sum, part) => sum + Number(part), 0) || undefined);
}

function isCoverArt(description: string, format: string): boolean {
  if (/\((?:attached pic|timed thumbnails)\)/.test(description)) return true;
  // The ffmpeg of 2018 does not say so, but gives such a picture a clock in place of a rate, as it does a camera's.
  return /^(?:png|mjpeg|bmp)\b.*(?<!fps), 90k tbr/.test(description) && !/^(?:rtsp|rtp|sdp)$/.test(format);
}

/** The log rounds 24000/1001 and its kin, by enough to miscount the frames of a long film. */
function exactRate(rate: number): number {
  const ntsc = (Math.round(rate) * 1000) / 1001;
  return rate > 20 && Math.abs(rate - ntsc) < 0.006 ? ntsc : rate;
}

function pictureIn(description: string, tags: LoggedStream['tags']): PictureInfo {
  const [, pixelFormat, details = ''] = PIXELS.exec(description) ?? [];
  // One name stands for all three when they are the same.
  const [, matrix, primaries = matrix, transfer = matrix] = COLOURS.exec(details) ?? [];
  const [, width = 0, height = 0] = /, (\d+)x(\d+)/.exec(description) ?? [];
  const [left = 0, right = 0, top = 0, bottom = 0] = tags.get('framecropping')?.match(/\d+/g)?.map(Number) ?? [];
  // The container's ratio comes last, and outranks the codec's.
  const [, across, down] = [...description.matchAll(/SAR (\d+):(\d+)/g)].at(-1) ?? [];
  return {
    width: Number(width) - left - right,
    height: Number(height) - top - bottom,
    pixelAspect: Number(across) / Number(down),
    rates: [/ ([\d.]+) fps/, / ([\d.]+) tbr/].map((rate) => exactRate(Number(rate.exec(description)?.[1]))),
    sideways: isQuarterTurn(Number(/rotation of (-?[\d.]+)/.exec(tags.get('displaymatrix') ?? '')?.[1])),
    pixelFormat: pixelFormat === 'none' ? undefined : pixelFormat,
    matrix,
    primaries,
    transfer,
    interlaced: /(?:top|bottom) (?:coded )?first/.test(details),
    sideAlpha: tags.get('alpha_mode') === '1',
  };
}

function streamIn({ match, tags }: LoggedStream, format: string): StreamInfo {
  const [, index, language, kind = '', description = '', codec = ''] = match;
  return {
    index: Number(index),
    kind: isCoverArt(description, format) ? 'cover art' : (KINDS.get(kind) ?? 'other'),
    codec,
    language,
    title: trackTitle((name) => tags.get(name)),
    isDefault: description.includes('(default)'),
    forced: description.includes('(forced)'),
    hearingImpaired: description.includes('(hearing impaired)'),
    comment: description.includes('(comment)'),
    described: /\((?:visual impaired|descriptions)\)/.test(description),
    channels: channelsIn(description),
    picture: pictureIn(description, tags),
  };
}

/** Reads the description of the input; undefined when the input never opened. */
export function parseInputLog(lines: readonly string[]): ContainerInfo | undefined {
  const first = lines.findIndex((line) => INPUT.test(line));
  const format = INPUT.exec(lines[first] ?? '')?.[1];
  if (format === undefined) return undefined;
  const fileTags = new Map<string, string>();
  const streams: LoggedStream[] = [];
  let tags = fileTags;
  let times: string[] = [];
  for (const line of lines.slice(first + 1)) {
    if (/^(?:Stream mapping:|Output #0)/.test(line)) break;
    const match = STREAM.exec(line);
    const [, key, value = ''] = TAG.exec(line) ?? [];
    if (match || SECTION.test(line) || DURATION.test(line)) tags = new Map();
    else if (key !== undefined) tags.set(key.replaceAll(' ', '').toLowerCase(), value.trim());
    if (match) streams.push({ match, tags });
    times = DURATION.exec(line) ?? times;
  }
  const [, hours, minutes, seconds, start] = times;
  const duration = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return {
    format,
    title: fileTags.get('title') || undefined,
    duration: duration > 0 ? Math.round(duration * 100) / 100 : undefined,
    start: Number(start) || 0,
    streams: streams.map((stream) => streamIn(stream, format)),
  };
}

/** The frames that passed through `LOG_FRAMES`. */
export function parseFrameLog(lines: readonly string[]): FrameInfo[] {
  return lines.flatMap((line) => {
    const [, microseconds, width, height, fields] = FRAME.exec(line) ?? [];
    const pixels = Number(width) * Number(height);
    return fields ? [{ time: Number(microseconds) / 1e6, pixels, interlaced: fields !== 'P' }] : [];
  });
}
