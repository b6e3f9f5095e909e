import type { Readable } from 'node:stream';
import type { TimedFrame } from './frame.ts';
import type { LoudnessSurvey } from './sound/loudness-survey.ts';

/** Frames that a program paints itself, as the built-in reel does. */
export interface FrameSource {
  readonly title: string;
  readonly width: number;
  readonly height: number;
  readonly fps: number;
  /** Seconds; without it the source never ends. */
  readonly duration?: number;
  /** Fills `rgb` with the frame at `time` seconds. Times mostly rise, but jump after a seek or an idle spell. */
  paint(rgb: Uint8Array, time: number): void | Promise<void>;
}

/** A path, a URL, `-` for standard input, a file's bytes, a stream of them, or a program's own frames. */
export type Source = string | Uint8Array | Readable | FrameSource;

export interface Cue {
  /** Seconds from the start of the film. */
  readonly start: number;
  readonly end: number;
  /** Plain text, with `\n` between lines. */
  readonly text: string;
}

export interface SubtitleTrack {
  /** Unique within its film, and fit to show and to type: `en`, `es-2`, `3`. */
  readonly id: string;
  readonly language: string | undefined;
  /** Read on first use. `warn` hears of doubts that the film's own warnings do not hold. */
  cues(warn?: (warning: string) => void): Promise<readonly Cue[]>;
}

export interface DecodeRequest {
  /** Seconds. The first frame is the one on screen at this time, so its own time may be a little earlier. */
  readonly from: number;
  /** Frames from this time on are left out. */
  readonly to?: number;
  /** Start at a nearby key frame, when that is sooner. */
  readonly fast?: boolean;
  /** The decoder gives way to other work when the processor is short. */
  readonly yielding?: boolean;
  /** Supplies each frame's memory, so that the caller can recycle it. */
  readonly allocate: (bytes: number) => Uint8Array;
  /** Ends the iteration quietly, and stops and reaps the decoder. */
  readonly signal: AbortSignal;
}

/** One of a film's sound tracks, and how ffmpeg reaches it. */
export interface AudioTrack {
  /** Unique within its film, and fit to show and to type: `en`, `en-2`, `en-commentary`, `3`. */
  readonly id: string;
  readonly language: string | undefined;
  /** As found: it may hold control characters. */
  readonly title: string | undefined;
  /** A `description` tells blind listeners what is on the screen. */
  readonly role: 'main' | 'commentary' | 'description';
  /** The file marks it so. */
  readonly isDefault: boolean;
  readonly channels: number | undefined;
  /** Only when its loudness is to be normalized. */
  readonly survey: LoudnessSurvey | undefined;
  /** Arguments up to and including `-i INPUT`. */
  readonly args: readonly string[];
  /** Which of the input's streams to play, as ffmpeg's `-map` names it. */
  readonly stream: string;
  /** Seconds from the start of the input to the film's time 0. */
  readonly offset: number;
  /** Its timestamps start afresh on the way, so ffmpeg cannot seek in it and must decode from the start. */
  readonly discontinuous?: boolean;
  /** The bytes for standard input, when the arguments name it. */
  readonly stdin?: () => Readable;
}

/** Ties a live stream's own timestamps to the film's time, for as long as one connection gives the picture. */
export interface StreamClock {
  /** The seconds to add to a timestamp. It changes at a splice. */
  offset: number;
}

/** An opened source. It holds no process: each `decode` starts its own. */
export interface Film {
  /** As found: it may hold control characters. */
  readonly title: string;
  /** The size of every decoded frame, within `MAX_FRAME`. With `crop: 'auto'`, the first `decode` may change it. */
  readonly width: number;
  readonly height: number;
  /** The usual rate of decoded frames. Each frame's own time is what counts. */
  readonly fps: number;
  /** Seconds, when known. A damaged film may end sooner. */
  readonly duration: number | undefined;
  /** False for a live stream or a pipe, whose `decode` takes up wherever the stream now is and calls that `from`. */
  readonly seekable: boolean;
  /** The track that the host asked for, or else the film's own sound. */
  readonly sound: AudioTrack | undefined;
  readonly audio?: readonly AudioTrack[];
  /** Present while a live stream's picture is being decoded. */
  readonly streamClock?: StreamClock | undefined;
  readonly subtitles: readonly SubtitleTrack[];
  /** The ids of the tracks that can only be burned in. */
  readonly bitmapSubtitles?: readonly string[];
  /** The id of the track that the host asked for, or else of a forced one. */
  readonly defaultSubtitles: string | undefined;
  /** What the host should know although it plays: safe lines, each of which starts with the name of a file or URL. */
  readonly warnings?: readonly string[];
  /** More warnings, from reading the start of each text track within it. Never rejects. */
  sampleSubtitles?(): Promise<string[]>;
  /** Whether its file or subtitles have changed since it was opened, so that it must be opened anew. Never rejects. */
  isOutdated?(): Promise<boolean>;
  /**
   * Frames in rising time, decoded no faster than they are taken. Ends where the film does.
   * Throws a `MediaError` when the decoder dies or hangs, and the caller may then ask again.
   */
  decode(request: DecodeRequest): AsyncIterable<TimedFrame>;
}
