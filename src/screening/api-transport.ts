import type { Logger } from 'pino';
import type { Source } from '../media/film.ts';
import type { ListOptions } from '../media/lists/list-sources.ts';
import { errorMessage } from '../terminal/safe-text.ts';
import type { TimeSpec } from '../time/timecode.ts';
import type { PlaybackCommand, TransportSettings } from './playback/interface.ts';

/**
 * The controls of a room. An operation that cannot be done, such as a seek in a live stream, throws a `RangeError`
 * that says why. One that has to wait for the next film to open takes effect then, and its refusal is logged.
 */
export interface Transport {
  settings(): TransportSettings;
  play(): void;
  pause(): void;
  /** Goes black, and back to the start. */
  stop(): void;
  restart(): void;
  seek(to: TimeSpec, options?: { fast?: boolean }): void;
  /** Pauses, and moves by this many frames: backwards when negative. */
  step(frames: number): void;
  /** From 1/4 to 4; negative plays in reverse. */
  setSpeed(speed: number): void;
  /** Null clears the mark. */
  markIn(at: TimeSpec | null): void;
  markOut(at: TimeSpec | null): void;
  setLoop(times: number | 'forever'): void;
  next(): void;
  previous(): void;
  /** Adds to the end of the programme. Rejects with a `MediaError` when the source cannot be played. */
  queue(source: Source, options?: Pick<ListOptions, 'permit'>): Promise<void>;
  /** Sets the track shown to viewers who have not picked one. */
  setSubtitles(track: string | null): void;
  /** Chooses the sound track by language or id, for this film and for later ones that have its language. */
  setAudio(track: string): void;
  setVolume(percent: number): void;
  setMuted(muted: boolean): void;
  announce(text: string): void;
}

/** The methods of `Screening` that a transport stands on. */
interface CommandTarget extends Pick<Transport, 'settings' | 'announce'> {
  submit(command: PlaybackCommand): unknown;
  queue(...args: Parameters<Transport['queue']>): Promise<unknown>;
}

export function transportOf(screening: CommandTarget, log: Logger): Transport {
  const submit = (command: PlaybackCommand): void => {
    Promise.resolve(screening.submit(command)).catch((error) => {
      log.warn({ command: command.type, cause: errorMessage(error) }, 'a command was refused');
    });
  };
  return {
    settings: () => screening.settings(),
    play: () => submit({ type: 'play' }),
    pause: () => submit({ type: 'pause' }),
    stop: () => submit({ type: 'stop' }),
    restart: () => submit({ type: 'restart' }),
    seek: (to, { fast = false } = {}) => submit({ type: 'seek', to, fast }),
    step: (frames) => submit({ type: 'step', frames }),
    setSpeed: (speed) => submit({ type: 'speed', speed }),
    markIn: (at) => submit({ type: 'mark', which: 'in', at }),
    markOut: (at) => submit({ type: 'mark', which: 'out', at }),
    setLoop: (times) => submit({ type: 'loop', times }),
    next: () => submit({ type: 'next' }),
    previous: () => submit({ type: 'previous' }),
    queue: async (source, options) => void (await screening.queue(source, options)),
    setSubtitles: (track) => submit({ type: 'subtitles', track }),
    setAudio: (track) => submit({ type: 'audio', track }),
    setVolume: (percent) => submit({ type: 'volume', percent }),
    setMuted: (muted) => submit({ type: 'mute', muted }),
    announce: (text) => screening.announce(text),
  };
}
