import { once } from 'node:events';
import type { Frame } from '../../media/frame.ts';
import { builtInReel } from '../../media/reel/reel.ts';
import { IMAGE_FORMATS } from '../../picture/pixels/image-files.ts';
import type { Feed } from '../../screening/feed.ts';

// A picture serves this long, so that no number of requests keeps a room's decoder or the JPEG encoder busy.
const PICTURE_LIFE_MS = 30_000;
const FRAME_TIMEOUT_MS = 3000;
// By this time the built-in reel shows the whole name.
const REEL_SECONDS = 4;

async function toJpeg(frame: Frame): Promise<Uint8Array> {
  return (await IMAGE_FORMATS.jpeg.encode(frame, 0)).data;
}

/** A copy of the frame that is on show, for which an unwatched room must first start its decoder. */
async function currentFrame(feed: Feed): Promise<Frame | undefined> {
  const unwatch = feed.watch();
  if (!feed.frame) await once(feed, 'frame', { signal: AbortSignal.timeout(FRAME_TIMEOUT_MS) }).catch(() => {});
  const frame = feed.frame && { ...feed.frame, rgb: Uint8Array.from(feed.frame.rgb) };
  unwatch();
  return frame;
}

async function reelPicture(): Promise<Uint8Array> {
  const { width, height, paint } = builtInReel();
  const rgb = new Uint8Array(3 * width * height);
  await paint(rgb, REEL_SECONDS);
  return toJpeg({ width, height, rgb });
}

/** The JPEG pictures that go with a link to the page. */
export class LinkPreviews {
  readonly #pictures = new WeakMap<Feed, { readonly jpeg: Promise<Uint8Array>; readonly madeAtMs: number }>();
  #reel: Promise<Uint8Array> | undefined;

  /** What the feed is showing. Without a feed or a frame, it is the name on the built-in reel. */
  picture(feed: Feed | undefined): Promise<Uint8Array> {
    if (!feed) {
      this.#reel ??= reelPicture();
      return this.#reel;
    }
    const kept = this.#pictures.get(feed);
    if (kept && performance.now() - kept.madeAtMs < PICTURE_LIFE_MS) return kept.jpeg;
    const jpeg = currentFrame(feed).then((frame) => (frame ? toJpeg(frame) : this.picture(undefined)));
    this.#pictures.set(feed, { jpeg, madeAtMs: performance.now() });
    return jpeg;
  }
}
