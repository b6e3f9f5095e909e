import type { ImageFile, ImageProtocol } from '../../terminal/image-protocols.ts';
import type { InputFrame } from '../kernel-loader.ts';
import type { Selection, Shape } from '../shape.ts';
import { FrameImages } from './frame-images.ts';
import { IMAGE_FORMATS, type ImageFormat, LEVEL_RATIO } from './image-files.ts';

/** When a frame is painted, and the usual time between frames. */
export interface FrameTiming {
  readonly now: number;
  readonly frameMs: number;
}

interface EncodedImage {
  readonly source: FrameImages;
  readonly level: number;
  readonly file: ImageFile;
  /** The file's length in base64. */
  readonly bytes: number;
}

// Level 0 is for this lambda, and each next level for one this many times as high.
const LEVEL_0_LAMBDA = 1.5;
const LAMBDA_PER_LEVEL = 1.75;
// Deflate takes back most of what base64 adds.
const DEFLATED_SHARE = 0.77;
// An image that takes more than this many times its budget, as after a cut, is made again more coarsely.
const MOST_OVERSHOOT = 1.6;
const MOST_DEBT_MS = 120;
const LONGEST_GAP_MS = 320;
// A picture that has stood this long is sent once more, with up to this much of the link's time.
const STILL_AFTER_MS = 400;
const STILL_BUDGET_MS = 1_000;

/** The `Encoder` that draws real pixels. Its picture has one part, a whole image, which is made on another thread. */
export class PixelEncoder {
  readonly holdsRate = true;
  readonly #shape: Shape;
  readonly #protocol: ImageProtocol;
  readonly #format: ImageFormat;
  readonly #bytesPerMs: number;

  #image: EncodedImage | undefined;
  #stamp = 0;
  #job: 'running' | EncodedImage | Error | undefined;
  /** Whether the image is the best that the last frame and lambda will get. */
  #settled = true;
  /** The level that was last wanted for the image's frame, once it had stood still. */
  #stillLevel = Infinity;
  #startedAt = -Infinity;
  #movedAt = -Infinity;
  /** When a link of the byte rate will have carried the images so far. */
  #sentAt = -Infinity;

  /** It holds itself to `bytesPerSecond`, which may be Infinity. */
  constructor(shape: Shape, protocol: ImageProtocol, bytesPerSecond: number) {
    this.#shape = shape;
    this.#protocol = protocol;
    this.#format = IMAGE_FORMATS[protocol.format];
    this.#bytesPerMs = bytesPerSecond / 1000;
  }

  get busy(): boolean {
    return this.#job !== undefined || !this.#settled;
  }

  paint(frame: InputFrame, lambda: number, stamp: number, compressed: boolean, { now, frameMs }: FrameTiming): void {
    const bytesPerMs = this.#bytesPerMs / (compressed ? DEFLATED_SHARE : 1);
    this.#takeResult(stamp, bytesPerMs, now);
    this.#settled = false;
    // Once images are thin, the frame rate gives way. A terminal that needs a fixed time for each image looks like a
    // link that slows as they shrink, and would otherwise be sent ever smaller ones, to no avail.
    const gapMs = Math.min(this.#format.thinBytes / bytesPerMs, LONGEST_GAP_MS);
    const every = Math.max(1, Math.ceil(gapMs / frameMs));
    const early = every > 1 && now - this.#startedAt < (every - 0.5) * frameMs;
    if (this.#job || early || this.#sentAt - now > MOST_DEBT_MS) return;

    const source = FrameImages.of(frame);
    const image = this.#image;
    const wanted = Math.max(0, Math.round(Math.log(lambda / LEVEL_0_LAMBDA) / Math.log(LAMBDA_PER_LEVEL)));
    if (!image || source.differsFrom(image.source)) {
      this.#movedAt = now;
      this.#stillLevel = Infinity;
      // Quality rises a level at a time, which gives a slow link time to show itself.
      const finest = Math.max(wanted, image ? image.level - 1 : this.#format.firstLevel);
      const budget = bytesPerMs * every * frameMs;
      this.#start(source, this.#levelWithin(budget, finest), budget, now);
    } else if (wanted >= Math.min(image.level, this.#stillLevel)) {
      this.#settled = true;
    } else if (now - this.#movedAt >= STILL_AFTER_MS) {
      this.#stillLevel = wanted;
      const budget = bytesPerMs * STILL_BUDGET_MS;
      const level = this.#levelWithin(budget, wanted);
      if (level < image.level) this.#start(source, level, budget, now);
    }
  }

  /** The image counts as lying in the first row. Where its protocol has no holes, it covers `hidden` cells too. */
  emit({ from, shown, old, hidden = [] }: Selection): Uint8Array {
    const { show, cut = show } = this.#protocol;
    const lacking = this.#stamp >= from || (old?.rect.row === 0 && this.#stamp < old.before);
    const draw = lacking ? show : shown && cut;
    return Buffer.from(this.#image && draw ? draw(this.#image.file, this.#shape, hidden) : '', 'latin1');
  }

  copy(other: PixelEncoder): void {
    this.#image = other.#image;
    this.#stamp = other.#stamp;
    this.#job = other.#job === 'running' ? undefined : other.#job;
    this.#movedAt = other.#movedAt;
  }

  /** All that it holds is collected as garbage. */
  free(): void {}

  #takeResult(stamp: number, bytesPerMs: number, now: number): void {
    const result = this.#job;
    if (result === undefined || result === 'running') return;
    this.#job = undefined;
    if (result instanceof Error) throw result;
    this.#image = result;
    this.#stamp = stamp;
    this.#sentAt = Math.max(this.#sentAt, now) + result.bytes / bytesPerMs;
  }

  /** The first level from `finest` on that should fit the budget, to judge by the bytes of another image. */
  #levelWithin(budget: number, finest: number, like = this.#image): number {
    const fitting = like ? like.level + Math.log(budget / like.bytes) / Math.log(LEVEL_RATIO) : 0;
    return Math.min(this.#format.coarsestLevel, Math.max(finest, Math.ceil(fitting)));
  }

  #start(source: FrameImages, level: number, budget: number, now: number): void {
    this.#job = 'running';
    this.#startedAt = now;
    this.#encode(source, level, budget).then(
      (image) => {
        this.#job = image;
      },
      (cause: unknown) => {
        this.#job = new Error('a frame could not be made into an image', { cause });
      },
    );
  }

  async #encode(source: FrameImages, level: number, budget: number): Promise<EncodedImage> {
    const file = await source.file(this.#format, level);
    const image = { source, level, file, bytes: (4 / 3) * file.data.length };
    const fits = image.bytes <= MOST_OVERSHOOT * budget || level === this.#format.coarsestLevel;
    return fits ? image : this.#encode(source, this.#levelWithin(budget, level + 1, image), budget);
  }
}
