import { randomInt } from 'node:crypto';
import type { Logger } from 'pino';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import type { Frame } from '../../media/frame.ts';
import type { H264Packet } from '../h264/encoder.ts';
import { H264Encoder } from '../h264/encoder.ts';
import { HEARTBEAT_MS } from '../messages.ts';
import type { PictureSink } from '../publisher.ts';
import type { PictureMessage, StillMessage } from './protocol.ts';

/** One room's picture, coded and published once for any number of edges. */
export class PictureSender implements PictureSink {
  readonly #feed: string;
  readonly #publish: (message: PictureMessage | StillMessage) => void;
  readonly #encoder: H264Encoder;
  readonly #idle = setInterval(() => this.#standStill(), HEARTBEAT_MS);
  #sinceKey: PictureMessage[] = [];
  // It starts at random, so that no edge takes this stream for the sequel of an earlier one.
  #serial = randomInt(2 ** 40);

  constructor(feed: string, ffmpeg: Ffmpeg, log: Logger, publish: (message: PictureMessage | StillMessage) => void) {
    this.#feed = feed;
    this.#publish = publish;
    this.#encoder = new H264Encoder(ffmpeg, log, (packet) => this.#send(packet));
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
    this.#sinceKey = [];
  }

  #send(packet: H264Packet): void {
    const sentAtMs = Math.round(performance.now());
    const picture: PictureMessage = { type: 'picture', feed: this.#feed, serial: ++this.#serial, sentAtMs, ...packet };
    if (packet.format) this.#sinceKey = [];
    this.#sinceKey.push(picture);
    this.#idle.refresh();
    this.#publish(picture);
  }

  #standStill(): void {
    if (this.#sinceKey.length > 0) this.#publish({ type: 'still', feed: this.#feed, serial: this.#serial });
  }
}
