import { MediaError } from '../error.ts';
import { everyFrame, type Ffmpeg } from '../ffmpeg.ts';
import type { OpenOptions } from '../film-options.ts';
import { BRIEF_ANALYSIS_SECONDS, type FfmpegInput, inputArguments } from '../input/ffmpeg-input.ts';
import { listFormats } from '../supported-formats.ts';
import { diagnose, MAX_PIXELS, PIXEL_LIMIT, TOO_MANY_PIXELS } from './ffmpeg-errors.ts';
import { type ContainerInfo, parseInputLog, type StreamInfo } from './ffmpeg-log.ts';
import { chooseVideo, describeVideo, storedSize, type Video } from './video-stream.ts';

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

/** What is needed to run ffmpeg on a source, and to give that up. */
export type InspectOptions = Pick<OpenOptions, 'ffmpeg' | 'signal'>;

type Measured = { readonly duration?: number; readonly fps?: number };

interface Trial extends ContainerInfo {
  /** showinfo's lines for the first few frames, with timestamps in microseconds. */
  readonly frames: readonly string[];
}

const TIMEOUT_MS = { file: 30_000, network: 20_000, pipe: 60_000 };
// A film that takes longer to read through plays with no known length.
const MEASURE_TIMEOUT_MS = 3000;
const MAX_ANALYSIS_SECONDS = 12;
const MAX_LOG_LINES = 20_000;
// A photograph may have a second picture after it, such as a depth map. Three make a motion JPEG.
const TRIAL_FRAMES = 3;
// Encoders delay the picture by a frame or two. A longer wait is meant, and the sound must keep its lead.
const MAX_ENCODER_DELAY = 0.1;
const PICTURE_FORMATS = /_pipe$|^image2$/;
const ANIMATION_FORMATS = /^(?:gif|apng)$/;
// ffmpeg offers to draw any text file as a film, and takes one that starts with a bracket for song lyrics.
const TEXT_FORMATS = /^(?:tty|bin|xbin|adf|idf|lrc)$/;
const OTHER_CONTENT = Object.entries({ Video: 'cover art', Audio: 'sound', Subtitle: 'subtitles' });

function videoOf(container: ContainerInfo, name: string): StreamInfo {
  if (TEXT_FORMATS.test(container.format)) throw new MediaError('unsupported', name, 'text, not a film');
  const video = chooseVideo(container);
  if (video) return video;
  const other = OTHER_CONTENT.find(([kind]) => container.streams.some((stream) => stream.kind === kind));
  throw new MediaError('no-video', name, `no video stream${other ? `, only ${other[1]}` : ''}`);
}

/** Decodes the first frames, after analysing a broadcast for so many `seconds`. Throws unless there are some. */
async function decodeTrial(input: FfmpegInput, options: InspectOptions, seconds: number): Promise<Trial> {
  const { ffmpeg, signal } = options;
  const lines: string[] = [];
  const onLine = (line: string): boolean => {
    if (lines.length < MAX_LOG_LINES) lines.push(line);
    // A title or a tag must not pass for a complaint.
    return /^(?: |Input #)/.test(line);
  };
  const timeoutMs = TIMEOUT_MS[input.reach];
  const output = ['-map', '0:V:0', '-vf', 'settb=AVTB,showinfo', '-frames:v', `${TRIAL_FRAMES}`, ...everyFrame(ffmpeg)];
  const args = ['-copyts', ...PIXEL_LIMIT, ...inputArguments(input, seconds), ...output, '-f', 'null', '-'];
  const exit = await ffmpeg.run(args, { timeoutMs, signal, onLine, stdin: input.stdin?.() });
  signal?.throwIfAborted();
  if (exit.exceeded) throw new MediaError('timeout', input.name, `no picture came within ${timeoutMs / 1000} s`);
  const container = parseInputLog(lines);
  if (!container) throw diagnose(input, exit);
  const { width, height } = storedSize(videoOf(container, input.name));
  if (width * height > MAX_PIXELS) throw new MediaError('too-large', input.name, TOO_MANY_PIXELS);
  const frames = lines.filter((line) => /^\S.* n: *\d+ pts: *\S+ pts_time:/.test(line));
  if (frames.length > 0 && width * height > 0) return { ...container, frames };
  if (frames.length === 0 || seconds >= MAX_ANALYSIS_SECONDS) throw diagnose(input, exit);
  // A stream that is joined between key frames tells nothing of its picture until the next.
  return decodeTrial(input, options, 5 * seconds);
}

/** ffmpeg's own VP8 and VP9 decoders leave out transparency. */
async function chooseDecoder({ codec, transparent }: Video, ffmpeg: Ffmpeg): Promise<string | undefined> {
  if (!transparent || !/^vp[89]$/.test(codec)) return undefined;
  const decoder = codec === 'vp8' ? 'libvpx' : 'libvpx-vp9';
  const { video } = await listFormats(ffmpeg);
  return video.some(({ name, decoders }) => name === codec && decoders.includes(decoder)) ? decoder : undefined;
}

/** Finds out what a source holds. Rejects with a `MediaError` unless it has a picture that ffmpeg decodes. */
export async function inspect(input: FfmpegInput, options: InspectOptions): Promise<Facts> {
  const trial = await decodeTrial(input, options, BRIEF_ANALYSIS_SECONDS);
  const { format, start, streams, frames } = trial;
  const video = describeVideo(videoOf(trial, input.name), format, input.orientation);
  const sounds = streams.filter(({ kind }) => kind === 'Audio');
  const audio = sounds.find(({ description }) => description.includes('(default)')) ?? sounds[0];
  const isPicture = PICTURE_FORMATS.test(format);
  const still = isPicture ? frames.length < TRIAL_FRAMES : frames.length === 1 && !audio;
  const stated = isPicture || ANIMATION_FORMATS.test(format) ? undefined : trial.duration;
  const measurable = !still && stated === undefined && (input.reach === 'file' || input.finite);
  const measured = measurable ? await measure(input, video.index, options) : {};
  const interlaced = video.interlaced || frames.some((line) => / i:[TB] /.test(line));
  const firstTime = Number(/ pts: *(\S+)/.exec(frames[0] ?? '')?.[1]) / 1e6;
  return {
    format,
    title: trial.title ?? input.title,
    duration: still ? undefined : (stated ?? measured.duration),
    origin: Math.abs(firstTime - start) <= MAX_ENCODER_DELAY ? firstTime : start,
    still,
    indexed: stated !== undefined,
    video: { ...video, fps: measured.fps ?? video.fps, interlaced },
    decoder: await chooseDecoder(video, options.ffmpeg),
    start,
    audio: audio?.index,
    subtitles: streams.filter(({ kind }) => kind === 'Subtitle'),
  };
}

/** The length and mean rate of a stream whose header tells neither, from its packets. Nothing is decoded. */
async function measure(input: FfmpegInput, index: number, { ffmpeg, signal }: InspectOptions): Promise<Measured> {
  const args = ['-v', 'error', ...input.args, '-map', `0:${index}`, '-c', 'copy', '-f', 'framecrc', '-'];
  const { stdout, exceeded } = await ffmpeg.run(args, { timeoutMs: MEASURE_TIMEOUT_MS, signal });
  signal?.throwIfAborted();
  const table = stdout.toString('latin1');
  const [, numerator, denominator] = /^#tb 0: (\d+)\/(\d+)/m.exec(table) ?? [];
  const packets = [...table.matchAll(/^0, +(-?\d+), +-?\d+, +(\d+),/gm)];
  const [, lastTime, lastLength] = packets.at(-1) ?? [];
  const ticks = Number(lastTime) + Number(lastLength) - Number(packets[0]?.[1]);
  const duration = (ticks * Number(numerator)) / Number(denominator);
  return !exceeded && duration > 0 ? { duration, fps: packets.length / duration } : {};
}
