import { randomInt } from 'node:crypto';
import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { Frame } from '../../media/frame.ts';
import type { PictureSink } from '../feed-publisher.ts';
import { Encoder } from '../h264/encoder.ts';
import type { Packet } from '../h264/packet.ts';
import { HEARTBEAT_MS } from '../messages.ts';
import type { Picture, Still } from './protocol.ts';

export interface PictureSenderOptions {
  readonly feed: string;
  readonly ffmpeg: Ffmpeg;
  readonly log: Logger;
  publish(message: Picture | Still): void;
  onClose(): void;
}

/** One room's picture, coded and published once for any number of edges. */
export class PictureSender implements PictureSink {
  readonly #options: PictureSenderOptions;
  readonly #encoder: Encoder;
  readonly #idle = setInterval(() => this.#standStill(), HEARTBEAT_MS);
  #sinceKey: Picture[] = [];
  // So that no edge takes this stream for the sequel of an earlier one.
  #serial = randomInt(2 ** 40);

  constructor(options: PictureSenderOptions) {
    this.#options = options;
    this.#encoder = new Encoder(options.ffmpeg, options.log, (packet) => this.#send(packet));
  }

  show(frame: Frame): void {
    this.#encoder.show(frame);
  }

  /** What brings a decoder from nothing to the present frame. */
  replay(): Picture[] {
    return this.#sinceKey.map((picture, index, all) => ({ ...picture, following: all.length - 1 - index }));
  }

  close(): void {
    clearInterval(this.#idle);
    this.#encoder.close();
    this.#options.onClose();
  }

  #send(packet: Packet): void {
    const { feed, publish } = this.#options;
    const picture: Picture = {
      type: 'picture',
      feed,
      serial: ++this.#serial,
      sentAtMs: Math.round(performance.now()),
      ...packet,
    };
    if (packet.format) this.#sinceKey = [];
    this.#sinceKey.push(picture);
    this.#idle.refresh();
    publish(picture);
  }

  #standStill(): void {
    const { feed, publish } = this.#options;
    if (this.#sinceKey.length > 0) publish({ type: 'still', feed, serial: this.#serial });
  }
}
