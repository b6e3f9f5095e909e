import { pino } from 'pino';
import { BaseFeed, type Feed, type SoundListener, type Status } from '../../src/screening/feed.ts';

export const RED = [200, 0, 0];
export const BLUE = [0, 0, 200];

export const PLAYING: Status = {
  state: 'playing',
  title: 'Sintel',
  position: 75,
  duration: 300,
  speed: 1,
  startsIn: null,
  tracks: [],
  defaultTrack: null,
  notice: null,
};

/** A feed of one flat colour, whose status moves only when the test moves it. */
export class FakeFeed extends BaseFeed implements Feed {
  frame;
  watchers = 0;
  cues: Record<string, string> = {};
  readonly soundListeners = new Set<SoundListener>();
  readonly #asked = new Set<string>();
  #status: Status;

  constructor(status: Partial<Status> = {}, rgb = RED) {
    super(pino());
    this.#status = { ...PLAYING, ...status };
    this.frame = { width: 64, height: 36, rgb: Uint8Array.from({ length: 64 * 36 * 3 }, (_, i) => rgb[i % 3]) };
  }

  set(status: Partial<Status>) {
    this.#status = { ...this.#status, ...status };
    this.channel.publish(this.state());
  }

  /** Sends a frame of another colour. */
  project(rgb: number[]) {
    this.frame = { ...this.frame, rgb: this.frame.rgb.map((_, i) => rgb[i % 3]) };
    this.emit('frame', this.frame);
  }

  status() {
    return this.#status;
  }

  subtitle(track: string) {
    this.#asked.add(track);
    return this.cues[track] ?? '';
  }

  protected state() {
    const cues = [...this.#asked].map((track) => ({ track, text: this.subtitle(track) }));
    return { type: 'state', status: this.#status, cues } as const;
  }

  watch() {
    this.watchers++;
    return () => void this.watchers--;
  }

  listen(listener: SoundListener) {
    this.soundListeners.add(listener);
    return () => void this.soundListeners.delete(listener);
  }
}
