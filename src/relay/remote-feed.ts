import { EventEmitter } from 'node:events';
import type { Frame } from '../media/frame.ts';
import type { Feed, FeedEvents, Status } from '../screening/feed.ts';
import type { TransportSettings } from '../screening/playback/player.ts';
import { type Announcement, type Demand, type FeedState, MAX_TRACKS, type Sound } from './messages.ts';
import { advance, isNews, UNKNOWN_STATUS } from './status.ts';

// The picture outlasts its last viewer by this much, so that visitors who come and go do not restart codecs.
const LINGER_MS = 2000;

/** A feed that runs somewhere else. Time is counted from each message's arrival, so no two clocks need agree. */
export class RemoteFeed extends EventEmitter<FeedEvents> implements Feed {
  readonly #id: string;
  readonly #onDemand: () => void;
  readonly #listeners = new Set<{ readonly hear: (mp3: Uint8Array) => void }>();
  readonly #tracks = new Set<string>();
  readonly #closing = new AbortController();
  readonly closed = this.#closing.signal;
  #frame: Frame | undefined;
  #status = UNKNOWN_STATUS;
  #statusAtMs = 0;
  #cues: FeedState['cues'] = [];
  #settings: TransportSettings | undefined;
  #watchers = 0;
  #wantsPicture = false;
  #linger: NodeJS.Timeout | undefined;

  /** `onDemand` is called when `demand` has changed. */
  constructor(id: string, onDemand: () => void) {
    super();
    // Each console and private screening listens, and there may be more than the ten that Node takes for a leak.
    this.setMaxListeners(0);
    this.#id = id;
    this.#onDemand = onDemand;
  }

  get frame(): Frame | undefined {
    return this.#frame;
  }

  /** A private screening's, as last sent. */
  get settings(): TransportSettings | undefined {
    return this.#settings;
  }

  get demand(): Demand {
    return { feed: this.#id, picture: this.#wantsPicture, sound: this.#listeners.size > 0, tracks: [...this.#tracks] };
  }

  status(): Status {
    return advance(this.#status, (performance.now() - this.#statusAtMs) / 1000);
  }

  subtitle(track: string): string {
    if (!this.#tracks.has(track) && this.#tracks.size < MAX_TRACKS && this.#status.tracks.includes(track)) {
      this.#tracks.add(track);
      this.#onDemand();
    }
    return this.#cues.find((cue) => cue.track === track)?.text ?? '';
  }

  watch(): () => void {
    clearTimeout(this.#linger);
    this.#watchers++;
    this.#wantPicture(true);
    let watching = true;
    return () => {
      if (watching && --this.#watchers === 0) {
        this.#linger = setTimeout(() => this.#wantPicture(false), LINGER_MS).unref();
      }
      watching = false;
    };
  }

  listen(hear: (mp3: Uint8Array) => void): () => void {
    const listener = { hear };
    if (this.#listeners.add(listener).size === 1) this.#onDemand();
    return () => {
      if (this.#listeners.delete(listener) && this.#listeners.size === 0) this.#onDemand();
    };
  }

  receive(message: FeedState | Announcement | Sound): void {
    if (message.type === 'state') this.#update(message);
    else if (message.type === 'announcement') this.emit('announcement', message.text);
    else for (const { hear } of this.#listeners) hear(message.bytes);
  }

  show(frame: Frame): void {
    if (!this.#wantsPicture) return;
    this.#frame = frame;
    this.emit('frame', frame);
  }

  close(): void {
    this.#closing.abort();
  }

  /** Holds still under a notice, until the next state arrives. */
  interrupt(notice: string): void {
    this.#update({ status: { ...this.status(), state: 'paused', startsIn: null, notice }, cues: [] });
  }

  #update({ status, cues, settings }: Omit<FeedState, 'type' | 'feed'>): void {
    const changed =
      isNews(this.status(), status) ||
      JSON.stringify([cues, settings]) !== JSON.stringify([this.#cues, this.#settings]);
    this.#status = status;
    this.#statusAtMs = performance.now();
    this.#cues = cues;
    this.#settings = settings;
    for (const track of this.#tracks) if (!status.tracks.includes(track)) this.#tracks.delete(track);
    if (changed) this.emit('change');
  }

  #wantPicture(wanted: boolean): void {
    if (wanted === this.#wantsPicture) return;
    this.#wantsPicture = wanted;
    if (!wanted) {
      this.#frame = undefined;
      this.#tracks.clear();
    }
    this.#onDemand();
  }
}
