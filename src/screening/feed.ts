import { type EventEmitter, setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { Frame } from '../media/frame.ts';
import { GuardedEmitter } from './guarded-emitter.ts';
import { Channel, type RoomMessage } from './message-channel.ts';

export type PlayState = 'playing' | 'paused' | 'stopped' | 'waiting';

/** What a room is showing, as plain data. Its texts are as found: make them safe before drawing them. */
export interface Status {
  readonly state: PlayState;
  readonly title: string;
  /** Seconds into the film. */
  readonly position: number;
  /** Seconds; null for a live or endless source. */
  readonly duration: number | null;
  /** Negative in reverse. */
  readonly speed: number;
  /** Seconds until showtime while `waiting`, otherwise null. */
  readonly startsIn: number | null;
  /** The ids of the film's subtitle tracks. */
  readonly tracks: readonly string[];
  /** The track shown to viewers who have not picked one. */
  readonly defaultTrack: string | null;
  /** Whether the film has a sound track. An older origin does not say. */
  readonly hasSound?: boolean | undefined;
  /** Why there is no film just now: shown as a card over the picture. */
  readonly notice: string | null;
}

/** The status of a feed of which nothing is known. */
export const BLANK_STATUS: Status = {
  state: 'stopped',
  title: '',
  position: 0,
  duration: null,
  speed: 1,
  startsIn: null,
  tracks: [],
  defaultTrack: null,
  notice: null,
};

/** No listener is sent sound further ahead of its picture than this. */
export const MAX_SOUND_LEAD_MS = 1200;

/** Takes one MP3 frame, which stands alone, and how long from now its picture is due. An older origin gives no time. */
export type SoundListener = (mp3: Uint8Array, aheadMs?: number) => void;

export interface FeedEvents {
  /** This frame is due now. Its memory may be reused once the next one is due. */
  frame: [frame: Frame];
  /** The status changed by more than the passing of time, or a cue began or ended. */
  change: [];
  /** A line from the booth for every screen. */
  announcement: [text: string];
}

/** A room's screening as viewers receive it, whether it runs in this process, another or on another machine. */
export interface Feed extends EventEmitter<FeedEvents> {
  /** The frame on screen now; undefined until someone watches and it has been decoded. */
  readonly frame: Frame | undefined;
  /** Aborts when the screening closes. Nothing more comes after that. */
  readonly closed: AbortSignal;
  /** Carries all but picture and sound. `change` and `announcement` tell of its `state` and `announcement`. */
  readonly channel: Channel;
  /** The messages that bring a newcomer to the channel up to date. */
  snapshot(): RoomMessage[];
  /** The status at this moment. */
  status(): Status;
  /** The text of the cues that a track shows at this moment, with `\n` between lines; empty when there is none. */
  subtitle(track: string): string;
  /** Keeps frames coming until the returned function is called. An unwatched feed keeps time and nothing else. */
  watch(): () => void;
  /** Sends the sound until the returned function is called: `leadMs` before it is due, or sooner if another asks. */
  listen(listener: SoundListener, leadMs?: number): () => void;
}

/** What is the same for a feed in the room's own process and for its copy in another. */
export abstract class BaseFeed extends GuardedEmitter<FeedEvents> {
  readonly channel: Channel;
  readonly #closing = new AbortController();
  readonly closed = this.#closing.signal;

  constructor(logger: Logger) {
    super(logger);
    // Everyone who takes the sound waits for this signal, which Node would take for a leak.
    setMaxListeners(0, this.closed);
    this.channel = new Channel(logger).on('message', (message) => {
      if (message.type === 'state') this.emit('change');
      if (message.type === 'announcement') this.emit('announcement', message.text);
    });
  }

  /** The status at this moment, with the text of each subtitle track that somebody has asked for. */
  protected abstract state(): RoomMessage<'state'>;

  snapshot(): RoomMessage[] {
    return [this.state(), ...this.channel.retained()];
  }

  announce(text: string): void {
    this.channel.publish({ type: 'announcement', text });
  }

  close(): void {
    this.#closing.abort();
  }
}
