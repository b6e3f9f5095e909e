import { randomInt } from 'node:crypto';
import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { Frame } from '../../media/frame.ts';
import type { PictureSink } from '../feed-publisher.ts';
import type { H264Packet } from '../h264/encoder.ts';
import { H264Encoder } from '../h264/encoder.ts';
import { HEARTBEAT_MS } from '../messages.ts';
import type { PictureMessage, StillMessage } from './protocol.ts';

export interface PictureSenderOptions {
  readonly feed: string;
  readonly ffmpeg: Ffmpeg;
  readonly log: Logger;
  publish(message: PictureMessage | StillMessage): void;
  onClose(): void;
}

/** One room's picture, coded and published once for any number of edges. */
export class PictureSender implements PictureSink {
  readonly #options: PictureSenderOptions;
  readonly #encoder: H264Encoder;
  readonly #idle = setInterval(() => this.#standStill(), HEARTBEAT_MS);
  #sinceKey: PictureMessage[] = [];
  // So that no edge takes this stream for the sequel of an earlier one.
  #serial = randomInt(2 ** 40);

  constructor(options: PictureSenderOptions) {
    this.#options = options;
    this.#encoder = new H264Encoder(options.ffmpeg, options.log, (packet) => this.#send(packet));
  }

  show(frame: Frame): void {
    this.#encoder.show(frame);
  }

  /** What brings a decoder from nothing to the present frame. */
  replay(): PictureMessage[] {
    return this.#sinceKey.map((picture, index, all) => ({ ...picture, following: all.length - 1 - index }));
  }

  close(): void {
    clearInterval(this.#idle);
    this.#encoder.close();
    this.#options.onClose();
  }

  #send(packet: H264Packet): void {
    const { feed, publish } = this.#options;
    const picture: PictureMessage = {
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
