import type { Frame } from '../media/frame.ts';
import type { Feed } from '../screening/feed.ts';
import type { Transport } from '../screening/playback/player.ts';
import { type Bulletin, type Demand, MAX_TEXT_CHARS, MAX_TRACKS } from './messages.ts';

/** Takes one feed's frames to the outposts. It skips what they cannot take, but always delivers the last. */
export interface PictureSink {
  /** The frame's memory is good until the next call. */
  show(frame: Frame): void;
  close(): void;
}

/** The way to one outpost, or to many at once. */
export interface Carrier {
  send(bulletin: Bulletin): void;
  openPicture(feed: string): PictureSink;
}

export function shorten(text: string): string {
  return text.slice(0, MAX_TEXT_CHARS);
}

/** Turns one feed into messages, and watches or listens to it only while an outpost does. */
export class Tap {
  readonly feed: Feed;
  readonly #id: string;
  readonly #carrier: Carrier;
  readonly #transport: Transport | undefined;
  #tracks: readonly string[] = [];
  #stopPicture: (() => void) | undefined;
  #stopSound: (() => void) | undefined;

  constructor(id: string, feed: Feed, carrier: Carrier, transport?: Transport) {
    this.feed = feed;
    this.#id = id;
    this.#carrier = carrier;
    this.#transport = transport;
    feed.on('change', this.sendState).on('announcement', this.#announce);
  }

  readonly sendState = (): void => {
    const status = this.feed.status();
    // Asking for a track's text has it read, so a track that nobody has picked is left alone.
    const isWanted = (track: string): boolean =>
      this.#stopPicture !== undefined && (track === status.defaultTrack || this.#tracks.includes(track));
    const tracks = status.tracks.filter(isWanted).slice(0, MAX_TRACKS);
    this.#carrier.send({
      type: 'state',
      feed: this.#id,
      status: { ...status, title: shorten(status.title), notice: status.notice && shorten(status.notice) },
      cues: tracks.map((track) => ({ track, text: shorten(this.feed.subtitle(track)) })),
      settings: this.#transport?.settings(),
    });
  };

  setDemand(demand: Demand | undefined): void {
    const { picture = false, sound = false, tracks = [] } = demand ?? {};
    const wantsMore = (picture && !this.#stopPicture) || tracks.some((track) => !this.#tracks.includes(track));
    this.#tracks = tracks;
    this.#stopPicture = keep(picture, this.#stopPicture, () => this.#startPicture());
    this.#stopSound = keep(sound, this.#stopSound, () =>
      this.feed.listen((bytes) => this.#carrier.send({ type: 'sound', feed: this.#id, bytes })),
    );
    if (wantsMore) this.sendState();
  }

  close(): void {
    this.setDemand(undefined);
    this.feed.off('change', this.sendState).off('announcement', this.#announce);
  }

  readonly #announce = (text: string): void => {
    this.#carrier.send({ type: 'announcement', feed: this.#id, text: shorten(text) });
  };

  #startPicture(): () => void {
    const sink = this.#carrier.openPicture(this.#id);
    const show = (frame: Frame): void => sink.show(frame);
    const unwatch = this.feed.watch();
    this.feed.on('frame', show);
    if (this.feed.frame) show(this.feed.frame);
    return () => {
      this.feed.off('frame', show);
      unwatch();
      sink.close();
    };
  }
}

/** Starts or stops something to match `wanted`, and gives the way to stop it while it runs. */
function keep(wanted: boolean, stop: (() => void) | undefined, start: () => () => void): (() => void) | undefined {
  if (wanted) return stop ?? start();
  stop?.();
  return undefined;
}
