import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { Frame } from '../../media/frame.ts';
import { type Demand, wants } from '../messages.ts';
import { PictureReceiver } from './picture-receiver.ts';
import { type Picture, type Still, SUBJECTS } from './protocol.ts';

export interface SubscriptionsOptions {
  readonly ffmpeg: Ffmpeg;
  readonly log: Logger;
  subscribe(subject: string): () => void;
  drained(): Promise<void>;
  replay(room: string): Promise<void>;
  show(room: string, frame: Frame): void;
}

/** The pictures and sounds that an edge takes: only those that someone there is watching or listening to. */
export class Subscriptions {
  readonly #options: SubscriptionsOptions;
  readonly #pictures = new Map<string, PictureReceiver>();
  readonly #sounds = new Map<string, () => void>();
  #closed = false;

  constructor(options: SubscriptionsOptions) {
    this.#options = options;
  }

  /** `report` tells the origin: after the edge is listening, so that the first frame is not missed. */
  match(demands: readonly Demand[], report: () => void = () => {}): void {
    if (this.#closed) return;
    for (const [room, receiver] of this.#pictures) {
      if (!wants(demands, room, 'picture') && this.#pictures.delete(room)) receiver.close();
    }
    for (const [room, unsubscribe] of this.#sounds) {
      if (!wants(demands, room, 'sound') && this.#sounds.delete(room)) unsubscribe();
    }
    for (const { feed, sound } of demands) {
      if (sound && !this.#sounds.has(feed)) this.#sounds.set(feed, this.#options.subscribe(SUBJECTS.sound(feed)));
    }
    const opened = demands.filter(({ feed, picture }) => picture && !this.#pictures.has(feed));
    const receivers = opened.map(({ feed }) => this.#openPicture(feed));
    report();
    for (const receiver of receivers) receiver.startAfresh();
  }

  receive(message: Picture | Still): void {
    this.#pictures.get(message.feed)?.receive(message);
  }

  /** After a break. The decoders have been kept, so the picture is back without waiting for ffmpeg to start. */
  startAfresh(): void {
    for (const receiver of this.#pictures.values()) receiver.startAfresh();
  }

  close(): void {
    this.match([]);
    this.#closed = true;
  }

  beat(): void {
    for (const receiver of this.#pictures.values()) receiver.beat();
  }

  #openPicture(room: string): PictureReceiver {
    const { ffmpeg, log, subscribe, drained, replay, show } = this.#options;
    const receiver = new PictureReceiver({
      ffmpeg,
      log: log.child({ room }),
      drained,
      subscribe: () => subscribe(SUBJECTS.picture(room)),
      replay: () => replay(room),
      show: (frame) => show(room, frame),
    });
    this.#pictures.set(room, receiver);
    return receiver;
  }
}
