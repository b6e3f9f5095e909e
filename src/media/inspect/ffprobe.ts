import type { Ffmpeg } from '../ffmpeg.ts';
import {
  type ContainerInfo,
  type FrameInfo,
  isQuarterTurn,
  type PictureInfo,
  type StreamInfo,
  trackTitle,
} from './stream-info.ts';

// The parts of ffprobe's JSON that are used, as its ffprobe.xsd names them. What it does not know, it leaves out.
interface JsonSideData {
  readonly rotation?: number;
  readonly crop_left?: number;
  readonly crop_right?: number;
  readonly crop_top?: number;
  readonly crop_bottom?: number;
}

interface JsonPicture {
  readonly width?: number;
  readonly height?: number;
  readonly side_data_list?: readonly JsonSideData[];
}

interface JsonStream extends JsonPicture, Partial<Record<JsonStreamText, string>> {
  readonly index: number;
  readonly channels?: number;
  readonly disposition?: Readonly<Record<string, number>>;
  readonly tags?: Readonly<Record<string, string>>;
}

type JsonStreamText =
  | `codec_${'name' | 'type'}`
  | `color_${'space' | 'primaries' | 'transfer'}`
  | `${'avg' | 'r'}_frame_rate`
  | `nb_${'frames' | 'read_packets'}`
  | 'pix_fmt'
  | 'field_order'
  | 'sample_aspect_ratio'
  | 'start_time';

interface JsonGroup extends Pick<JsonStream, 'index' | 'disposition'> {
  readonly type: string;
  readonly components?: readonly JsonPicture[];
  readonly streams?: readonly JsonStream[];
}

interface JsonFrame extends JsonPicture {
  readonly stream_index?: number;
  readonly best_effort_timestamp_time?: string;
  readonly interlaced_frame?: number;
}

interface JsonReport {
  readonly program_version?: { readonly version: string };
  readonly format?: Pick<JsonStream, 'tags' | 'start_time'> & { format_name: string; duration?: string };
  readonly streams?: readonly JsonStream[];
  readonly stream_groups?: readonly JsonGroup[];
  readonly frames?: readonly JsonFrame[];
}

/** The start of a video stream. */
export interface FirstFrames {
  readonly frames: readonly FrameInfo[];
  /** The stream has no more frames than these. */
  readonly areAll: boolean;
  /** The stream's first timestamp in seconds, or NaN. */
  readonly time: number;
}

export interface FfprobeReport {
  /** Of the build that ffprobe belongs to. */
  readonly version: string;
  /** Undefined when the source did not open. */
  readonly container: ContainerInfo | undefined;
  firstFrames(index: number): FirstFrames;
}

// A photograph may have a second picture after it, such as a depth map. Three make a motion JPEG.
export const FIRST_FRAMES = 3;
const GENERATION_WITH_GROUPS = 61;

/** Asks for a description, and for the frames in the first packets, which may belong to any of the streams. */
export function ffprobeArguments({ generation }: Ffmpeg): string[] {
  const sections = ['program_version', 'format', 'streams', 'frames'];
  if (generation >= GENERATION_WITH_GROUPS) sections.push('stream_groups');
  const packets = ['-count_packets', '-read_intervals', `%+#${FIRST_FRAMES}`];
  return ['-v', 'warning', '-of', 'json', ...sections.map((section) => `-show_${section}`), ...packets];
}

/** Matroska writes the names of tags in capitals. */
function tag({ tags = {} }: Pick<JsonStream, 'tags'>, name: string): string | undefined {
  return Object.entries(tags).find(([key]) => key.toLowerCase() === name)?.[1] || undefined;
}

function ratio(text = ''): number {
  const [above, below] = text.split(/[:/]/);
  return Number(above) / Number(below);
}

function pictureOf(stream: JsonStream, firstFrame: JsonFrame | undefined): PictureInfo {
  const { width = 0, height = 0, side_data_list: sideData = [] } = stream;
  const crop = sideData.find((data) => data.crop_left !== undefined);
  const turn = [...sideData, ...(firstFrame?.side_data_list ?? [])].find((data) => data.rotation !== undefined);
  return {
    width: width - (crop?.crop_left ?? 0) - (crop?.crop_right ?? 0),
    height: height - (crop?.crop_top ?? 0) - (crop?.crop_bottom ?? 0),
    pixelAspect: ratio(stream.sample_aspect_ratio),
    rates: [ratio(stream.avg_frame_rate), ratio(stream.r_frame_rate)],
    sideways: isQuarterTurn(Number(turn?.rotation)),
    pixelFormat: stream.pix_fmt,
    matrix: stream.color_space,
    primaries: stream.color_primaries,
    transfer: stream.color_transfer,
    interlaced: /^[tb]{2}$/.test(stream.field_order ?? ''),
    sideAlpha: tag(stream, 'alpha_mode') === '1',
  };
}

function streamOf(stream: JsonStream, firstFrame?: JsonFrame): StreamInfo {
  const has = (flag: string): boolean => stream.disposition?.[flag] === 1;
  const kind = (['video', 'audio', 'subtitle'] as const).find((type) => type === stream.codec_type) ?? 'other';
  return {
    index: stream.index,
    kind: has('attached_pic') || has('timed_thumbnails') ? 'cover art' : kind,
    codec: stream.codec_name ?? 'none',
    language: tag(stream, 'language'),
    title: trackTitle((name) => tag(stream, name)),
    isDefault: has('default'),
    forced: has('forced'),
    hearingImpaired: has('hearing_impaired'),
    comment: has('comment'),
    described: has('visual_impaired') || has('descriptions'),
    channels: stream.channels || undefined,
    picture: pictureOf(stream, firstFrame),
  };
}

function frameOf({ best_effort_timestamp_time: time, width = 0, height = 0, interlaced_frame }: JsonFrame): FrameInfo {
  return { time: Number(time), pixels: width * height, interlaced: interlaced_frame === 1 };
}

/** A grid has its own size and turn, and the codec and colours of its tiles. */
function tilesOf({ type, index, disposition, components = [], streams = [] }: JsonGroup): StreamInfo[] {
  if (type !== 'Tile Grid') return [];
  return [{ ...streamOf({ ...streams[0], side_data_list: [], ...components[0], index, disposition }), kind: 'tiles' }];
}

/** Reads what ffprobe printed for `ffprobeArguments`; undefined if that is not its JSON. */
export function parseFfprobe(output: string): FfprobeReport | undefined {
  let json: JsonReport | null;
  try {
    json = JSON.parse(output);
  } catch {
    return undefined;
  }
  if (!json?.program_version) return undefined;
  const { format, streams = [], stream_groups: groups = [], frames = [] } = json;
  const framesOf = (index: number): JsonFrame[] => frames.filter((frame) => frame.stream_index === index);
  const packets = streams.reduce((sum, stream) => sum + (Number(stream.nb_read_packets) || 0), 0);
  return {
    version: json.program_version.version,
    container: format && {
      format: format.format_name,
      title: tag(format, 'title'),
      duration: Math.max(0, Math.round(Number(format.duration) * 100) / 100) || undefined,
      start: Number(format.start_time) || 0,
      streams: [...groups.flatMap(tilesOf), ...streams.map((stream) => streamOf(stream, framesOf(stream.index)[0]))],
    },
    firstFrames(index) {
      const decoded = framesOf(index).map(frameOf);
      return {
        frames: decoded,
        areAll: packets < FIRST_FRAMES || streams[index]?.nb_frames === '1',
        time: decoded[0]?.time ?? Number(streams[index]?.start_time),
      };
    },
  };
}
