import type { Logger } from 'pino';
import type { Frame } from '../media/frame.ts';
import { CurrentSubtitles } from './current-subtitles.ts';
import { BaseFeed, type Feed, type SoundListener, type Status } from './feed.ts';
import { MAX_TRACKS, type RoomMessage } from './message-channel.ts';
import type { Segment } from './segment.ts';
import type { Mp3Stream } from './sound/mp3-stream.ts';

export interface LocalFeedParts {
  readonly logger: Logger;
  readonly sound: Mp3Stream;
  frame(): Frame | undefined;
  status(): Status;
  /** Undefined while no film is on screen. */
  playhead(): Segment | undefined;
  /** Asks for a `review`. */
  wake(): void;
}

/** The feed of a screening that runs in this process. */
export class LocalFeed extends BaseFeed implements Feed {
  readonly #parts: LocalFeedParts;
  readonly #subtitles: CurrentSubtitles;
  #watchers = 0;

  constructor(parts: LocalFeedParts) {
    super(parts.logger);
    this.#parts = parts;
    this.#subtitles = new CurrentSubtitles(parts.logger, parts.wake);
  }

  get frame(): Frame | undefined {
    return this.#parts.frame();
  }

  get watched(): boolean {
    return this.#watchers > 0;
  }

  status(): Status {
    return this.#parts.status();
  }

  subtitle(track: string): string {
    const playhead = this.#parts.playhead();
    return playhead ? this.#subtitles.text(playhead.film, track, playhead.position) : '';
  }

  watch(): () => void {
    let watching = true;
    this.#watchers++;
    this.#parts.wake();
    return () => {
      if (watching) this.#watchers--;
      watching = false;
      this.#parts.wake();
    };
  }

  listen(listener: SoundListener, leadMs = 0): () => void {
    return this.#parts.sound.listen(listener, leadMs);
  }

  /** Publishes the state if the status or a cue has changed. Returns when a cue may next change. */
  review(nowMs: number, statusChanged: boolean): number {
    const playhead = this.#parts.playhead();
    const cuesChanged = playhead && this.#subtitles.changed(playhead.film, playhead.position);
    if (cuesChanged || statusChanged) this.channel.publish(this.state());
    if (!this.watched || playhead?.motion !== 'playing') return Infinity;
    return nowMs + 1000 * this.#subtitles.secondsToChange(playhead.position, playhead.speed);
  }

  protected state(): RoomMessage<'state'> {
    const status = this.status();
    const tracks = status.tracks.filter((track) => this.#subtitles.inUse(this.#parts.playhead()?.film, track));
    const cues = tracks.slice(0, MAX_TRACKS).map((track) => ({ track, text: this.subtitle(track) }));
    return { type: 'state', status, cues };
  }
}
