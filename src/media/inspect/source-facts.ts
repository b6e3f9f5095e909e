import type { Ffmpeg } from '../ffmpeg.ts';
import { type FfmpegInput, isRecording } from '../input/ffmpeg-input.ts';
import { listFormats } from '../supported-formats.ts';
import { examine, type InspectOptions } from './run-probe.ts';
import { findParts, joinedArguments, partArguments } from './splices.ts';
import type { StreamInfo } from './stream-info.ts';
import { describeVideo, isBroadcast, type Video } from './video-stream.ts';

/** All that is known of a source before it plays. */
export interface Facts {
  /** How to reach it from now on. A spliced recording is not played the way it was opened. */
  readonly input: FfmpegInput;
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
  readonly audio: readonly StreamInfo[];
  readonly subtitles: readonly StreamInfo[];
}

type Measured = { readonly duration?: number; readonly fps?: number };

// A film that takes longer to read through plays with no known length.
const MEASURE_TIMEOUT_MS = 3000;
const MAX_MEASURED_PARTS = 16;
// Encoders delay the picture by a frame or two. A longer wait is meant, and the sound must keep its lead.
const MAX_ENCODER_DELAY = 0.1;
const PICTURE_FORMATS = /_pipe$|^image2$/;
const ANIMATION_FORMATS = /^(?:gif|apng)$|_anim$/;

/** ffmpeg's own VP8 and VP9 decoders leave out transparency. */
async function chooseDecoder({ codec, transparent }: Video, ffmpeg: Ffmpeg): Promise<string | undefined> {
  if (!transparent || !/^vp[89]$/.test(codec)) return undefined;
  const decoder = codec === 'vp8' ? 'libvpx' : 'libvpx-vp9';
  const { video } = await listFormats(ffmpeg);
  return video.some(({ name, decoders }) => name === codec && decoders.includes(decoder)) ? decoder : undefined;
}

/** The length and mean rate of a stream whose header tells neither, from its packets. Nothing is decoded. */
async function measure(
  input: FfmpegInput,
  { specifier }: Video,
  { ffmpeg, signal }: InspectOptions,
): Promise<Measured> {
  const args = ['-v', 'error', ...input.args, '-map', `0:${specifier}`, '-c', 'copy', '-f', 'framecrc', '-'];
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

/** The facts of a broadcast recording, put right if its timestamps start afresh on the way. */
async function withSplices(facts: Facts, options: InspectOptions): Promise<Facts> {
  const { input, format, video, origin, start } = facts;
  // A server that fails these requests may yet serve ffmpeg, and if not, ffmpeg tells why.
  const parts = input.bytes ? await findParts(input.bytes, format, video.fps).catch(() => []) : [];
  if (!input.bytes || parts.length === 0) return facts;
  // A program stream stamps only some of its frames, so a part may go on after its last stamp.
  for (const part of format === 'mpeg' ? parts.slice(0, MAX_MEASURED_PARTS) : []) {
    const alone = await examine({ ...input, args: partArguments(input.bytes, part) }, options).catch(() => undefined);
    part.seconds = Math.max(part.seconds, alone?.container.duration ?? 0);
  }
  options.signal?.throwIfAborted();
  const duration = Math.round(parts.reduce((sum, { seconds }) => sum + seconds, 0) * 100) / 100;
  const args = joinedArguments(input.bytes, parts);
  if (!args) return { ...facts, input: { ...input, discontinuous: true }, duration, indexed: false };
  return { ...facts, input: { ...input, args }, duration, indexed: true, origin: origin - start, start: 0 };
}

/** Finds out what a source holds. Rejects with a `MediaError` unless it has a picture that ffmpeg decodes. */
export async function inspect(input: FfmpegInput, options: InspectOptions): Promise<Facts> {
  const { container, stream, frames, areAll, time } = await examine(input, options);
  const { format, start } = container;
  const streamsOf = (kind: string): StreamInfo[] => container.streams.filter((other) => other.kind === kind);
  const video = describeVideo(stream, format, input.orientation);
  const isPicture = PICTURE_FORMATS.test(format);
  const still = areAll && (isPicture || (frames.length === 1 && streamsOf('audio').length === 0));
  const stated = isPicture || ANIMATION_FORMATS.test(format) ? undefined : container.duration;
  const measured = !still && stated === undefined && isRecording(input) ? await measure(input, video, options) : {};
  const interlaced = video.interlaced || frames.some((frame) => frame.interlaced);
  const facts: Facts = {
    input,
    format,
    title: container.title ?? input.title,
    duration: still ? undefined : (stated ?? measured.duration),
    origin: Math.abs(time - start) <= MAX_ENCODER_DELAY ? time : start,
    still,
    indexed: stated !== undefined && !input.discontinuous,
    video: { ...video, fps: measured.fps ?? video.fps, interlaced },
    decoder: await chooseDecoder(video, options.ffmpeg),
    start,
    audio: streamsOf('audio'),
    subtitles: streamsOf('subtitle'),
  };
  // Each programme of a whole multiplex has a clock of its own, which would pass for a splice.
  return isBroadcast(format) && streamsOf('video').length === 1 ? withSplices(facts, options) : facts;
}
