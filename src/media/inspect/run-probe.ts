import type { ChildOutput, CollectOptions } from '../child-process.ts';
import { MediaError } from '../error.ts';
import { everyFrame } from '../ffmpeg.ts';
import type { OpenOptions } from '../film-options.ts';
import { BRIEF_ANALYSIS_SECONDS, type FfmpegInput, inputArguments, isRecording } from '../input/ffmpeg-input.ts';
import { diagnose, MAX_PIXELS, NO_PICTURE, PIXEL_LIMIT, TOO_MANY_PIXELS } from './ffmpeg-errors.ts';
import { isDescription, LOG_FRAMES, parseFrameLog, parseInputLog } from './ffmpeg-log.ts';
import { FIRST_FRAMES, type FirstFrames, ffprobeArguments, parseFfprobe } from './ffprobe.ts';
import type { ContainerInfo, StreamInfo } from './stream-info.ts';
import { chooseVideo, isBroadcast, specifierOf } from './video-stream.ts';

/** What is needed to run ffmpeg on a source, and to give that up. */
export type InspectOptions = Pick<OpenOptions, 'ffmpeg' | 'signal'>;

export interface Examination extends FirstFrames {
  readonly container: ContainerInfo;
  /** The stream that is the film. */
  readonly stream: StreamInfo;
}

/** One look at a source, in which a broadcast is analysed for so many `seconds`. */
interface Attempt extends InspectOptions {
  readonly input: FfmpegInput;
  readonly seconds: number;
}

const TIMEOUT_MS = { file: 30_000, network: 20_000, pipe: 60_000 };
const MAX_ANALYSIS_SECONDS = 12;
const MAX_LOG_LINES = 20_000;
// ffmpeg offers to draw any text file as a film, and takes one that starts with a bracket for song lyrics.
const TEXT_FORMATS = /^(?:tty|bin|xbin|adf|idf|lrc)$/;
const OTHER_CONTENT = Object.entries({ 'cover art': 'cover art', audio: 'sound', subtitle: 'subtitles' });

async function inTime(
  { input, signal }: Attempt,
  run: (options: CollectOptions) => Promise<ChildOutput>,
): Promise<ChildOutput> {
  const timeoutMs = TIMEOUT_MS[input.reach];
  const output = await run({ timeoutMs, signal, stdin: input.stdin?.() });
  signal?.throwIfAborted();
  if (output.exceeded !== 'time') return output;
  throw new MediaError('timeout', input.name, `no picture came within ${timeoutMs / 1000} s`);
}

function filmIn(container: ContainerInfo, name: string): StreamInfo {
  if (TEXT_FORMATS.test(container.format)) throw new MediaError('unsupported', name, 'text, not a film');
  const video = chooseVideo(container);
  if (!video) {
    const other = OTHER_CONTENT.find(([kind]) => container.streams.some((stream) => stream.kind === kind));
    throw new MediaError('no-video', name, `no video stream${other ? `, only ${other[1]}` : ''}`);
  }
  if (video.picture.width * video.picture.height > MAX_PIXELS) throw new MediaError('too-large', name, TOO_MANY_PIXELS);
  return video;
}

/** Has ffmpeg decode the first frames, and throws unless there are some. Its log describes what is not `known`. */
async function decodeFirstFrames(attempt: Attempt, known?: ContainerInfo): Promise<Examination> {
  const { ffmpeg, input, seconds } = attempt;
  const chosen = known && filmIn(known, input.name);
  // Only a complex graph joins tiles, and only a simple one lets ffmpeg describe a source that has no video.
  const filters = chosen
    ? ['-filter_complex', `[0:${specifierOf(chosen)}]${LOG_FRAMES}[out]`, '-map', '[out]']
    : ['-map', '0:V:0', '-vf', LOG_FRAMES];
  const source = ['-copyts', '-noautorotate', ...PIXEL_LIMIT, ...inputArguments(input, seconds)];
  const args = [...source, ...filters, '-frames:v', `${FIRST_FRAMES}`, ...everyFrame(ffmpeg), '-f', 'null', '-'];
  const lines: string[] = [];
  const onLine = (line: string): boolean => {
    if (lines.length < MAX_LOG_LINES) lines.push(line);
    return isDescription(line);
  };
  const exit = await inTime(attempt, (options) => ffmpeg.run(args, { ...options, onLine }));
  const container = known ?? parseInputLog(lines);
  if (!container) throw diagnose(input, exit);
  const stream = filmIn(container, input.name);
  if (stream.kind === 'tiles' && !known) return decodeFirstFrames(attempt, container);
  const frames = parseFrameLog(lines);
  if (!frames[0]) throw diagnose(input, exit);
  if (stream.kind === 'tiles' && frames[0].pixels < stream.picture.width * stream.picture.height) {
    throw new MediaError('unsupported', input.name, 'a picture in tiles, which only a newer ffmpeg can join');
  }
  return { container, stream, frames, areAll: frames.length < FIRST_FRAMES, time: frames[0].time };
}

/** Asks ffprobe, and as a rule nothing else. Undefined when there is none of the same build as ffmpeg. */
async function askFfprobe(attempt: Attempt): Promise<Examination | undefined> {
  const { ffmpeg, input, seconds } = attempt;
  const { ffprobe } = ffmpeg;
  if (!ffprobe) return undefined;
  const args = [...ffprobeArguments(ffmpeg), ...PIXEL_LIMIT, ...inputArguments(input, seconds)];
  const exit = await inTime(attempt, (options) => ffprobe(args, options));
  const report = parseFfprobe(exit.stdout.toString());
  if (report?.version !== ffmpeg.version) return undefined;
  const { container } = report;
  if (!container) throw diagnose(input, exit);
  const stream = filmIn(container, input.name);
  const first = report.firstFrames(stream.index);
  const { width, pixelFormat } = stream.picture;
  // The first packets may be all sound, or come before a key frame. Neither is a reason to doubt the film.
  const mayStartLate = exit.log === '' || isBroadcast(container.format) || !isRecording(input);
  const decodes = first.frames.length > 0 || (pixelFormat !== undefined && mayStartLate && !first.areAll);
  const needsLonger = width === 0 && !isRecording(input) && seconds < MAX_ANALYSIS_SECONDS;
  const isSettled = stream.kind === 'video' && (decodes || needsLonger);
  return isSettled ? { container, stream, ...first } : decodeFirstFrames(attempt, container);
}

/** Describes a source and the start of its picture. Rejects with a `MediaError` unless it has one that decodes. */
export async function examine(input: FfmpegInput, { ffmpeg, signal }: InspectOptions): Promise<Examination> {
  // A stream that is joined between key frames tells nothing of its picture until the next.
  for (let seconds = BRIEF_ANALYSIS_SECONDS; ; seconds *= 5) {
    const attempt = { input, ffmpeg, signal, seconds };
    const found = (await askFfprobe(attempt)) ?? (await decodeFirstFrames(attempt));
    if (found.stream.picture.width * found.stream.picture.height > 0) return found;
    if (isRecording(input) || seconds >= MAX_ANALYSIS_SECONDS)
      throw new MediaError('invalid-data', input.name, NO_PICTURE);
  }
}
