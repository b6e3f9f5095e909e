import type { DecodeRequest } from '../film.ts';
import type { ResolvedOptions } from '../film-options.ts';
import type { TimedFrame } from '../frame.ts';
import type { FfmpegInput } from '../input/ffmpeg-input.ts';
import type { Facts } from '../inspect/inspect.ts';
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
  /** The input starts in mid-stream, so what comes before a key frame is rubbish. */
  readonly awaitKey?: boolean;
  /** The first frame that is not rubbish passes even before `skipTo`, to tell where the seek landed. */
  readonly keepFirst?: boolean;
}

/** A frame that has been read, and what to add to the timestamps of those that follow. */
export interface FirstFrame {
  readonly rgb: Uint8Array;
  readonly time: number;
  readonly offset: number;
}

// A bitmap subtitle is drawn only if the decoder has passed its start.
const LONGEST_CUE = 8;
const SPLICED_FORMATS = /mpeg|hls|rtsp|flv|ogg/;

/** An inspected source and the look that the settings give it: all that a decoder needs. */
export class DecodePlan {
  readonly input: FfmpegInput;
  readonly facts: Facts;
  readonly options: ResolvedOptions;
  readonly size: PixelSize;
  readonly frameBytes: number;
  readonly fps: number;
  readonly #look: FilterSettings;

  constructor(input: FfmpegInput, facts: Facts, options: ResolvedOptions, burn: number | undefined) {
    const shape = framingOf(facts.video, options);
    this.input = input;
    this.facts = facts;
    this.options = options;
    this.size = shape.frame;
    this.frameBytes = 3 * shape.frame.width * shape.frame.height;
    this.fps = shownRate(facts.video.fps, options.maxFps);
    this.#look = { video: facts.video, shape, settings: options, orientation: input.orientation, burn };
  }

  /** The same film, reached another way. */
  through(input: FfmpegInput): DecodePlan {
    return new DecodePlan(input, this.facts, this.options, this.#look.burn);
  }

  /** The caller must stop it. Throws a `MediaError`. */
  start(entry: StartPoint, { signal, yielding }: DecodeRequest): VideoDecoder {
    const { input, facts, options } = this;
    const runUp = this.#look.burn !== undefined && entry.skipTo !== undefined ? LONGEST_CUE : 0;
    const seek = (entry.seek ?? 0) - runUp;
    const before = [
      ...(seek > 0 ? ['-noaccurate_seek', '-ss', seek.toFixed(6)] : []),
      ...(input.orientation === undefined ? [] : ['-noautorotate']),
      ...(facts.decoder === undefined ? [] : ['-c:v', facts.decoder]),
    ];
    const graph = filterGraph(this.#look, this.#gate(entry), this.#thinning());
    return new VideoDecoder({ ffmpeg: options.ffmpeg, input, before, graph, signal, yielding });
  }

  /** The lead and the frames after it, to the end of the request or of the film. */
  async *follow(decoder: VideoDecoder, lead: FirstFrame, request: DecodeRequest): AsyncGenerator<TimedFrame> {
    const { to = Number.POSITIVE_INFINITY, allocate } = request;
    if (lead.time >= to - SAME_TIME) return;
    yield { ...this.size, rgb: lead.rgb, time: lead.time };
    const timeline = new Timeline(lead.time, {
      offset: lead.offset,
      fps: this.fps,
      maxFps: this.#thinning() ? this.facts.video.fps : this.options.maxFps,
      spliced: SPLICED_FORMATS.test(this.facts.format),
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

  /** Register 0 remembers that a key frame has passed, and register 1 that the gate has opened. */
  #gate({ skipTo, awaitKey, keepFirst }: StartPoint): string | undefined {
    if (skipTo === undefined && !awaitKey) return undefined;
    const sound = awaitKey ? 'st(0,max(ld(0),key))' : 'st(0,1)';
    const reached = skipTo === undefined ? '1' : `gte(t,${skipTo + this.facts.origin})`;
    const open = `st(1,max(ld(1),${sound}*${reached}))`;
    return `select='${keepFirst ? `if(ld(0),${open},${sound})` : open}'`;
  }

  /** Keeps the first frame of each slot in the film's time, so that every decoder keeps the same frames. */
  #thinning(): string | undefined {
    const { origin, video } = this.facts;
    if (this.fps >= video.fps) return undefined;
    const slot = (time: string): string => `floor((${time}-(${origin - 0.5 / video.fps}))*${this.fps})`;
    return `select='not(eq(${slot('t')},${slot('prev_t')}))'`;
  }
}
