// Finds the black bars that some frames have in common. They are finished frames, which are upright and square on every
// ffmpeg. ffmpeg's cropdetect would take the dark edges of a night scene for bars.
import type { Crop } from '../film-options.ts';
import type { Frame } from '../frame.ts';

// Levels are out of 255. A film that was converted with the wrong range has its black at 16.
const LIGHTEST_BLACK = 22;
// A line of a bar may be this far above black on average, and its lightest pixel this far.
const MEAN_NOISE = 2.5;
const PEAK_NOISE = 24;
// A bar ends in a straight, sharp edge. Along this share of it, the light more than doubles, and by a step besides,
// within its width. Compression leaves noise in the bar, so the edge is sought for some lines beyond the clean black.
const EDGE_LINES = 12;
const EDGE_WIDTH = 3;
const EDGE_SHARE = 0.6;
const EDGE_STEP = 6;
// Scaling and compression blend a bar into the picture. The first clean line is about as light as the next few.
const UNBLENDED = 0.85;
// Anything smaller, as a share of the width or height, is an object on a black ground.
const LEAST_PICTURE = 0.2;

/** A frame's rows or its columns, in order from one side. Each pixel is how far its strongest channel is above black. */
type Lines = readonly Uint8Array[];
/** The same lines in each frame that was sampled. */
type Samples = readonly Lines[];

function meanOf(line: Uint8Array = new Uint8Array(1)): number {
  return line.reduce((sum, level) => sum + level, 0) / line.length;
}

/** The frame's darkest edge is taken for its black. */
function linesOf({ width, height, rgb }: Frame): { rows: Lines; columns: Lines } {
  const levelAt = (x: number, y: number): number => {
    const at = 3 * (y * width + x);
    return Math.max(rgb[at] ?? 0, rgb[at + 1] ?? 0, rgb[at + 2] ?? 0);
  };
  const row = (y: number, black = 0): Uint8Array =>
    new Uint8Array(width).map((_, x) => Math.max(0, levelAt(x, y) - black));
  const column = (x: number, black = 0): Uint8Array =>
    new Uint8Array(height).map((_, y) => Math.max(0, levelAt(x, y) - black));
  const black = Math.min(LIGHTEST_BLACK, ...[row(0), row(height - 1), column(0), column(width - 1)].map(meanOf));
  return {
    rows: Array.from({ length: height }, (_, y) => row(y, black)),
    columns: Array.from({ length: width }, (_, x) => column(x, black)),
  };
}

function blackDepth(lines: Lines): number {
  const depth = lines.findIndex((line) => meanOf(line) > MEAN_NOISE || line.some((level) => level > PEAK_NOISE));
  return depth < 0 ? lines.length : depth;
}

/** The depth of black at each end of the lines that all the samples have. */
function blackEnds(samples: Samples): [number, number] {
  return [Math.min(...samples.map(blackDepth)), Math.min(...samples.map((lines) => blackDepth(lines.toReversed())))];
}

/** The depth of the bar on the side where the lines start, or 0. The picture spans `from` to `to` along each line. */
function barDepth(samples: Samples, depth: number, from: number, to: number): number {
  if (depth === 0) return 0;
  const isEdge = (lines: Lines, at: number): boolean => {
    const outside = lines[Math.max(0, at - EDGE_WIDTH)]?.subarray(from, to);
    const steps = lines[at]?.subarray(from, to).filter((level, i) => level > 2 * (outside?.[i] ?? 0) + EDGE_STEP);
    return (steps?.length ?? 0) > EDGE_SHARE * Math.abs(to - from);
  };
  const light = (at: number): number => samples.reduce((sum, lines) => sum + meanOf(lines[at]), 0);
  const inside = Array.from({ length: EDGE_LINES }, (_, step) => depth + step);
  const isClean = (at: number): boolean =>
    light(at) >= UNBLENDED * Math.max(light(at + 1), light(at + 2), light(at + 3));
  return inside.find((at) => isClean(at) && samples.some((lines) => isEdge(lines, at))) ?? 0;
}

/** Where the picture starts among `count` lines and how many it takes, given the lines that cross them. */
function extent(samples: Samples, count: number, crossing: Samples, length: number): [start: number, size: number] {
  const [before, after] = blackEnds(samples);
  const [from, short] = blackEnds(crossing);
  const reversed = samples.map((lines) => lines.toReversed());
  const start = barDepth(samples, before, from, length - short);
  const size = count - start - barDepth(reversed, after, from, length - short);
  return size < LEAST_PICTURE * count ? [0, count] : [start, size];
}

/** Takes frames of one size, and tells where the picture is in them. */
export class BlackBars {
  readonly #rows: Lines[] = [];
  readonly #columns: Lines[] = [];

  add(frame: Frame): void {
    const { rows, columns } = linesOf(frame);
    this.#rows.push(rows);
    this.#columns.push(columns);
  }

  /** Light has reached all four sides, so no further frame can matter. */
  get areRuledOut(): boolean {
    return this.#rows.length > 0 && Math.max(...blackEnds(this.#rows), ...blackEnds(this.#columns)) === 0;
  }

  /** All the black at the sides belongs to bars, so none is left in doubt. */
  get areDistinct(): boolean {
    const [left, right] = blackEnds(this.#columns);
    const [top, bottom] = blackEnds(this.#rows);
    const [across, down] = [this.#columns[0]?.length ?? 0, this.#rows[0]?.length ?? 0];
    const part = this.picture();
    return !!part && part.width <= across - left - right && part.height <= down - top - bottom;
  }

  /** The part inside the bars, in the pixels of the frames. A side that is in doubt is kept. */
  picture(): Required<Crop> | undefined {
    const [rows, columns] = [this.#rows[0]?.length, this.#columns[0]?.length];
    if (!rows || !columns) return undefined;
    const [x, width] = extent(this.#columns, columns, this.#rows, rows);
    const [y, height] = extent(this.#rows, rows, this.#columns, columns);
    return { x, y, width, height };
  }
}
