import type { DecodeRequest } from '../film.ts';
import type { FilmSettings, OpenOptions } from '../film-options.ts';
import type { TimedFrame } from '../frame.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { Facts } from '../inspect/source-facts.ts';
import type { BitmapStream } from '../subtitles/vobsub.ts';
import { framingOf, type PixelSize } from './crop-and-fit.ts';
import { type FilterSettings, filterGraph } from './filter-graph.ts';
import { SAME_TIME, shownRate, Timeline } from './timeline.ts';
import { VideoDecoder } from './video-decoder.ts';

/** Where a decoder starts, in the film's time. */
export interface StartPoint {
  /** ffmpeg jumps to a key frame near here; without it, it reads from the start. */
  readonly seek?: number;
  /** Frames before this are decoded, but go no further. */
  readonly skipTo?: number;
  /** The input starts in mid-stream, so the frames before the first key frame are garbled. */
  readonly awaitKey?: boolean;
  /** The first intact frame passes even before `skipTo`, to tell where the seek landed. */
  readonly keepFirst?: boolean;
}

// A bitmap subtitle is drawn only if the decoder has passed its start.
const LONGEST_CUE_SECONDS = 8;
const SPLICED_FORMATS = /mpeg|hls|rtsp|flv|ogg/;

/** An inspected source and the settings for its picture: all that a decoder needs. */
export class DecodePlan {
  readonly input: FfmpegInput;
  readonly facts: Facts;
  readonly options: OpenOptions;
  readonly size: PixelSize;
  readonly frameBytes: number;
  readonly fps: number;
  readonly #filters: FilterSettings;

  constructor(input: FfmpegInput, facts: Facts, options: OpenOptions, burn: BitmapStream | undefined) {
    const framing = framingOf(facts.video, options);
    this.input = input;
    this.facts = facts;
    this.options = options;
    this.size = framing.frame;
    this.frameBytes = 3 * framing.frame.width * framing.frame.height;
    this.fps = shownRate(facts.video.fps, options.maxFps);
    this.#filters = { video: facts.video, framing, settings: options, burn };
  }

  /** Whether its timestamps may leap ahead for no reason, as in broadcasts. */
  get spliced(): boolean {
    return SPLICED_FORMATS.test(this.facts.format);
  }

  /** The same film, reached another way. */
  through(input: FfmpegInput): DecodePlan {
    return new DecodePlan(input, this.facts, this.options, this.#filters.burn);
  }

  /** The same film, with other settings for its picture. */
  with(settings: Partial<FilmSettings>): DecodePlan {
    return new DecodePlan(this.input, this.facts, { ...this.options, ...settings }, this.#filters.burn);
  }

  /** The caller must stop it. */
  startDecoder(start: StartPoint, { signal, yielding }: DecodeRequest): VideoDecoder {
    const { input, facts, options } = this;
    const { burn } = this.#filters;
    const runUp = burn && !burn.args && start.skipTo !== undefined ? LONGEST_CUE_SECONDS : 0;
    const seek = (start.seek ?? 0) - runUp;
    const before = [
      ...(seek > 0 ? ['-noaccurate_seek', '-ss', seek.toFixed(6)] : []),
      ...(facts.video.orientation === undefined ? [] : ['-noautorotate']),
      ...(facts.decoder === undefined ? [] : ['-c:v', facts.decoder]),
    ];
    const after = burn?.args ? [...this.#subtitleTiming(seek), ...burn.args] : [];
    const graph = filterGraph(this.#filters, this.#skipping(start), this.#thinning());
    return new VideoDecoder({ ffmpeg: options.ffmpeg, input, before, after, graph, signal, yielding });
  }

  /** A frame that has been read and those after it, to the end of the request or film. `offset` is added to stamps. */
  async *follow(
    decoder: VideoDecoder,
    first: TimedFrame,
    offset: number,
    request: DecodeRequest,
  ): AsyncGenerator<TimedFrame> {
    const { to = Number.POSITIVE_INFINITY, allocate } = request;
    if (first.time >= to - SAME_TIME) return;
    yield first;
    const timeline = new Timeline(first.time, {
      offset,
      fps: this.fps,
      maxFps: this.#thinning() ? this.facts.video.fps : this.options.maxFps,
      spliced: this.spliced,
    });
    let spare: Uint8Array | undefined;
    for (let stamp = await decoder.peek(); stamp !== undefined; stamp = await decoder.peek()) {
      const time = timeline.place(stamp);
      if (time !== undefined && time >= to - SAME_TIME) return;
      const rgb = spare ?? allocate(this.frameBytes);
      if (!(await decoder.read(rgb))) break;
      spare = time === undefined ? rgb : undefined;
      if (time !== undefined) yield { ...this.size, rgb, time };
    }
    await decoder.finish();
  }

  /** A subtitle file counts from 0, whatever the film's first timestamp is and wherever its own first cue comes. */
  #subtitleTiming(seek: number): string[] {
    const from = seek - LONGEST_CUE_SECONDS;
    const jump = from > 0 ? ['-seek_timestamp', '1', '-noaccurate_seek', '-ss', from.toFixed(6)] : [];
    return ['-itsoffset', this.facts.origin.toFixed(6), ...jump];
  }

  /** Drops the frames before the start. Register 0 remembers that a key frame has passed, and 1 that the start has. */
  #skipping({ skipTo, awaitKey, keepFirst }: StartPoint): string | undefined {
    if (skipTo === undefined && !awaitKey) return undefined;
    const intact = awaitKey ? 'st(0,max(ld(0),key))' : 'st(0,1)';
    const reached = skipTo === undefined ? '1' : `gte(t,${skipTo + this.facts.origin})`;
    const started = `st(1,max(ld(1),${intact}*${reached}))`;
    return `select='${keepFirst ? `if(ld(0),${started},${intact})` : started}'`;
  }

  /** Keeps the first frame of each slot in the film's time, so that every decoder keeps the same frames. */
  #thinning(): string | undefined {
    const { origin, video } = this.facts;
    if (this.fps >= video.fps) return undefined;
    const slot = (time: string): string => `floor((${time}-(${origin - 0.5 / video.fps}))*${this.fps})`;
    return `select='not(eq(${slot('t')},${slot('prev_t')}))'`;
  }
}
