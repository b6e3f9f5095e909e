// Makes JPEG and PNG files of frames, with sharp, on the thread pool.
import { createRequire } from 'node:module';
import type { Sharp, SharpOptions } from 'sharp';
import type { Frame } from '../../media/frame.ts';
import type { ImageFile, ImageProtocol } from '../../terminal/image-protocols.ts';
import type { Size } from '../../terminal/size-and-rect.ts';

type SharpModule = ((input: Uint8Array, options: SharpOptions) => Sharp) & {
  cache(enabled: boolean): void;
  concurrency(threads: number): void;
};

/** A ladder of ways to encode a frame. Level 0 is the finest, and each next one takes `LEVEL_RATIO` of the bytes. */
export interface ImageFormat {
  readonly coarsestLevel: number;
  /** The finest level for a first frame, which is sent before anything is known of the link. */
  readonly firstLevel: number;
  /** With fewer bytes for each frame than this, fewer and better frames look better. */
  readonly thinBytes: number;
  /** No film takes more than this at any level. */
  readonly plentyBytesPerSecond: number;
  encode(frame: Frame, level: number): Promise<ImageFile>;
}

export const LEVEL_RATIO = 0.82;

// Past the last of these, a smaller image looks better than a coarser one of the same bytes.
const JPEG_QUALITIES = [88, 83, 77, 68, 58, 48, 38, 30, 24];
const JPEG_SHRINK = 0.86;
// Of mozjpeg's tables, this one is its own default. It takes an eighth fewer bytes than the standard's.
const JPEG_TABLE = 3;

// PNG loses nothing, so bytes are saved by shrinking the image and by rounding its values to a step.
const PNG_SHRINK = 0.89;
const PNG_STEPS = [1, 3, 3, 5, 5, 5, 7.5];
const PNG_COMPRESSION = 3;

export const IMAGE_FORMATS: Readonly<Record<ImageProtocol['format'], ImageFormat>> = {
  jpeg: {
    coarsestLevel: 20,
    firstLevel: 6,
    thinBytes: 4_000,
    plentyBytesPerSecond: 2_000_000,
    encode(frame, level) {
      const step = Math.min(level, JPEG_QUALITIES.length - 1);
      const options = { quality: JPEG_QUALITIES[step], quantisationTable: JPEG_TABLE };
      return finish(open(frame, JPEG_SHRINK ** (level - step)).jpeg(options));
    },
  },
  png: {
    coarsestLevel: 20,
    firstLevel: 12,
    thinBytes: 16_000,
    plentyBytesPerSecond: 6_000_000,
    async encode(frame, level) {
      const step = PNG_STEPS[Math.min(level, PNG_STEPS.length - 1)] as number;
      // Sharp applies only one linear map in a pass, and truncates its result.
      const shrunk = open(frame, PNG_SHRINK ** level);
      const { data, width, height } = await finish(shrunk.linear(1 / step, 0.5).raw());
      const rounded = open({ width, height, rgb: data }, 1).linear(step, 0);
      return finish(rounded.png({ compressionLevel: PNG_COMPRESSION }));
    },
  },
};

/** One frame at best quality, as an image that stays on the screen. */
export async function printImage(frame: Frame, size: Size, protocol: ImageProtocol): Promise<string> {
  return protocol.print(await IMAGE_FORMATS[protocol.format].encode(frame, 0), size);
}

let loaded: SharpModule | Error | undefined;

/** Sharp is native code that takes time and memory, so it is loaded only when somebody asks for pixels. */
function load(): SharpModule | Error {
  if (loaded) return loaded;
  try {
    const sharp: SharpModule = createRequire(import.meta.url)('sharp');
    // No frame comes twice, and each is too small to be worth splitting among threads.
    sharp.cache(false);
    sharp.concurrency(1);
    loaded = sharp;
  } catch (cause) {
    loaded = new Error('real pixels need the npm package sharp, which did not load', { cause });
  }
  return loaded;
}

/** Why this process cannot make images, if it cannot. */
export function imageEncoderProblem(): Error | undefined {
  const sharp = load();
  return sharp instanceof Error ? sharp : undefined;
}

function open({ width, height, rgb }: Frame, scale: number): Sharp {
  const sharp = load();
  if (sharp instanceof Error) throw sharp;
  const image = sharp(rgb, { raw: { width, height, channels: 3 } });
  return scale < 1 ? image.resize(Math.ceil(scale * width), Math.ceil(scale * height), { fit: 'fill' }) : image;
}

async function finish(image: Sharp): Promise<ImageFile> {
  const { data, info } = await image.toBuffer({ resolveWithObject: true });
  return { data, width: info.width, height: info.height };
}
