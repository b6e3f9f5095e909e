import { MediaError } from '../error.ts';
import { everyFrame, type Ffmpeg } from '../ffmpeg.ts';
import { analysisArguments, BRIEF_ANALYSIS_SECONDS, type FfmpegInput } from '../input/ffmpeg-input.ts';
import { listFormats } from '../supported-formats.ts';
import { diagnose, MAX_PIXELS, TOO_MANY_PIXELS } from './ffmpeg-errors.ts';
import { type ContainerInfo, parseInputLog, type StreamInfo } from './ffmpeg-log.ts';
import { chooseVideo, describeVideo, isCoverArt, storedSize, type Video } from './video-stream.ts';

/** All that is known of a source before it plays. */
export interface Facts {
  readonly format: string;
  readonly title: string;
  readonly duration: number | undefined;
  /** The timestamp that counts as the film's time 0. */
  readonly origin: number;
  readonly still: boolean;
  /** Whether ffmpeg can start in the middle. If not, a seek decodes from the start. */
  readonly indexed: boolean;
  readonly video: Video;
  /** A decoder to use in place of ffmpeg's choice. */
  readonly decoder: string | undefined;
  /** The first timestamp of any stream, from which ffmpeg counts a seek. */
  readonly start: number;
  /** The index of the sound track that is marked as the default, or else of the first. */
  readonly audio: number | undefined;
  readonly subtitles: readonly StreamInfo[];
}

interface Trial {
  readonly header: ContainerInfo;
  readonly stream: StreamInfo;
  /** showinfo's lines for the first few frames, with timestamps in microseconds. */
  readonly frames: readonly string[];
}

const TIMEOUT_MS = { file: 30_000, network: 20_000, pipe: 60_000 };
const LONGEST_STUDY = 12;
const MAX_LOG_LINES = 20_000;
// A photograph may have a second picture after it, such as a depth map. Three make a motion JPEG.
const TRIAL_FRAMES = 3;
// Encoders delay the picture by a frame or two. A longer wait is meant, and the sound must keep its lead.
const MAX_ENCODER_DELAY = 0.1;
const PICTURE_FORMATS = /_pipe$|^image2$/;
const ANIMATION_FORMATS = /^(?:gif|apng)$/;
// ffmpeg offers to draw any text file as a film, and takes one that starts with a bracket for song lyrics.
const TEXT_FORMATS = /^(?:tty|bin|xbin|adf|idf|lrc)$/;

function whatInstead({ format, streams }: ContainerInfo): string {
  if (streams.some((stream) => isCoverArt(stream, format))) return ', only cover art';
  if (streams.some(({ kind }) => kind === 'Audio')) return ', only sound';
  return streams.some(({ kind }) => kind === 'Subtitle') ? ', only subtitles' : '';
}

/** Decodes the first frames, and throws unless there are some. */
async function tryOut(
  input: FfmpegInput,
  ffmpeg: Ffmpeg,
  signal: AbortSignal | undefined,
  study = BRIEF_ANALYSIS_SECONDS,
): Promise<Trial> {
  const lines: string[] = [];
  const onLine = (line: string): boolean => {
    if (lines.length < MAX_LOG_LINES) lines.push(line);
    // A title or a tag must not pass for a complaint.
    return /^(?: |Input #)/.test(line);
  };
  const timeoutMs = TIMEOUT_MS[input.reach];
  const output = ['-map', '0:V:0', '-vf', 'settb=AVTB,showinfo', '-frames:v', `${TRIAL_FRAMES}`, ...everyFrame(ffmpeg)];
  const exit = await ffmpeg.run(
    [
      '-copyts',
      '-max_pixels',
      `${MAX_PIXELS}`,
      ...analysisArguments(input, study),
      ...input.args,
      ...output,
      '-f',
      'null',
      '-',
    ],
    { timeoutMs, signal, onLine, stdin: input.stdin?.() },
  );
  signal?.throwIfAborted();
  if (exit.exceeded) throw new MediaError('timeout', input.name, `no picture came within ${timeoutMs / 1000} s`);
  const header = parseInputLog(lines);
  if (!header) throw diagnose(input, exit);
  if (TEXT_FORMATS.test(header.format)) throw new MediaError('unsupported', input.name, 'text, not a film');
  const stream = chooseVideo(header);
  if (!stream) throw new MediaError('no-video', input.name, `no video stream${whatInstead(header)}`);
  const { width, height } = storedSize(stream);
  if (width * height > MAX_PIXELS) throw new MediaError('too-large', input.name, TOO_MANY_PIXELS);
  const frames = lines.filter((line) => /^\S.* n: *\d+ pts: *\S+ pts_time:/.test(line));
  // A stream that is joined between key frames tells nothing of its picture until the next.
  if (frames.length > 0 && width === 0 && study < LONGEST_STUDY) return tryOut(input, ffmpeg, signal, 5 * study);
  if (frames.length === 0 || width * height === 0) throw diagnose(input, exit);
  return { header, stream, frames };
}

/** ffmpeg's own VP8 and VP9 decoders leave out transparency. */
async function chooseDecoder({ codec, transparent }: Video, ffmpeg: Ffmpeg): Promise<string | undefined> {
  if (!transparent || !/^vp[89]$/.test(codec)) return undefined;
  const decoder = codec === 'vp8' ? 'libvpx' : 'libvpx-vp9';
  const { video } = await listFormats(ffmpeg);
  return video.some(({ name, decoders }) => name === codec && decoders.includes(decoder)) ? decoder : undefined;
}

/** Finds out what a source holds. Rejects with a `MediaError` unless it has a picture that ffmpeg decodes. */
export async function inspect(input: FfmpegInput, ffmpeg: Ffmpeg, signal?: AbortSignal): Promise<Facts> {
  const { header, stream, frames } = await tryOut(input, ffmpeg, signal);
  const { format, start, streams } = header;
  const video = describeVideo(stream, format, input.orientation);
  const sounds = streams.filter(({ kind }) => kind === 'Audio');
  const audio = sounds.find(({ description }) => description.includes('(default)')) ?? sounds[0];
  const isPicture = PICTURE_FORMATS.test(format);
  const still = isPicture ? frames.length < TRIAL_FRAMES : frames.length === 1 && !audio;
  const stated = isPicture || ANIMATION_FORMATS.test(format) ? undefined : header.duration;
  const measurable = !still && stated === undefined && (input.reach === 'file' || input.finite);
  const measured = measurable ? await measure(input, video.index, ffmpeg, signal) : undefined;
  const firstTime = Number(/ pts: *(\S+)/.exec(frames[0] ?? '')?.[1]) / 1e6;
  return {
    format,
    title: header.title ?? input.title,
    duration: still ? undefined : (stated ?? measured?.duration),
    origin: Math.abs(firstTime - start) <= MAX_ENCODER_DELAY ? firstTime : start,
    still,
    indexed: stated !== undefined,
    video: {
      ...video,
      fps: measured?.fps ?? video.fps,
      interlaced: video.interlaced || frames.some((line) => / i:[TB] /.test(line)),
    },
    decoder: await chooseDecoder(video, ffmpeg),
    start,
    audio: audio?.index,
    subtitles: streams.filter(({ kind }) => kind === 'Subtitle'),
  };
}

// A film that takes longer to read through plays with no known length.
const MEASURE_TIMEOUT_MS = 3000;

/** The length and mean rate of a stream whose header tells neither, from its packets. Nothing is decoded. */
export async function measure(
  input: FfmpegInput,
  index: number,
  ffmpeg: Ffmpeg,
  signal: AbortSignal | undefined,
): Promise<{ duration: number; fps: number } | undefined> {
  const args = ['-v', 'error', ...input.args, '-map', `0:${index}`, '-c', 'copy', '-f', 'framecrc', '-'];
  const { stdout, exceeded } = await ffmpeg.run(args, { timeoutMs: MEASURE_TIMEOUT_MS, signal });
  signal?.throwIfAborted();
  const table = stdout.toString('latin1');
  const [, numerator, denominator] = /^#tb 0: (\d+)\/(\d+)/m.exec(table) ?? [];
  let start: number | undefined;
  let end = 0;
  let packets = 0;
  for (const [, time, length] of table.matchAll(/^0, +(-?\d+), +-?\d+, +(\d+),/gm)) {
    start ??= Number(time);
    end = Number(time) + Number(length);
    packets++;
  }
  const duration = ((end - (start ?? 0)) * Number(numerator)) / Number(denominator);
  return !exceeded && duration > 0 ? { duration, fps: packets / duration } : undefined;
}
