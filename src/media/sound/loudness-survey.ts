import type { Ffmpeg } from '../ffmpeg.ts';
import { downmixFilters, FLOAT_ARGUMENTS, FloatReader } from './downmix.ts';
import { integrate, LoudnessMeter } from './loudness.ts';
import { SAMPLE_RATE } from './pcm.ts';

export interface SurveyedTrack {
  /** Arguments up to and including `-i INPUT`. */
  readonly args: readonly string[];
  /** The stream within its input: `1` or `a:0`. */
  readonly specifier: string;
  readonly channels: number | undefined;
  /** Undefined when ffmpeg cannot seek in it, which leaves nothing to survey. */
  readonly duration: number | undefined;
  readonly isRemote: boolean;
}

interface Excerpt {
  readonly from: number;
  readonly seconds: number;
}

const EXCERPT_SECONDS = 3;
/** Up to `wholeSeconds`, a film is read through. Each excerpt of a run is open at once, which a server may not allow. */
const PLANS = {
  local: { wholeSeconds: 180, runs: 16, excerptsPerRun: 8 },
  remote: { wholeSeconds: 30, runs: 32, excerptsPerRun: 1 },
};
const RUN_TIMEOUT_MS = 30_000;
/** A film's opening starts no more runs after `enoughMs`, and gives up the one under way at `mostMs`. */
const OPENING = { enoughMs: 700, mostMs: 5000 };

const bitsReversed = (index: number): number => (index === 0 ? 0 : ((index & 1) + bitsReversed(index >> 1)) / 2);

/** Evenly spaced excerpts, in such an order that the first few runs already stand for the whole film. */
function planRuns({ duration, isRemote }: SurveyedTrack): Excerpt[][] {
  if (duration === undefined) return [];
  const { wholeSeconds, runs: mostRuns, excerptsPerRun } = PLANS[isRemote ? 'remote' : 'local'];
  if (duration <= wholeSeconds) return [[{ from: 0, seconds: duration }]];
  const runs = Math.min(mostRuns, Math.floor(duration / EXCERPT_SECONDS / excerptsPerRun));
  const spacing = duration / runs / excerptsPerRun;
  // Films start with logos and silence, so the first run is the one from the middle.
  const order = Array.from({ length: runs }, (_, run) => run).sort((a, b) => bitsReversed(a) - bitsReversed(b));
  return order.map((run) =>
    Array.from({ length: excerptsPerRun }, (_, part) => {
      return { from: (part * runs + ((run + (runs >> 1)) % runs)) * spacing, seconds: EXCERPT_SECONDS };
    }),
  );
}

/**
 * Finds how loud a track is as a whole, from excerpts, since reading a feature through takes minutes. It holds no
 * process of its own: the film's opening starts the work, and the track's decoders carry it on.
 */
export class LoudnessSurvey {
  /** As `integrate` gives it; undefined until some sound has been measured. */
  power: number | undefined;
  readonly #ffmpeg: Ffmpeg;
  readonly #track: SurveyedTrack;
  readonly #pending: Excerpt[][];
  readonly #blocks: number[] = [];

  constructor(ffmpeg: Ffmpeg, track: SurveyedTrack) {
    this.#ffmpeg = ffmpeg;
    this.#track = track;
    this.#pending = planRuns(track);
  }

  /** Measures enough for the first sample to be heard at about the right level. Never rejects. */
  async begin(signal: AbortSignal): Promise<void> {
    const startMs = performance.now();
    while (this.#pending.length > 0 && !signal.aborted && performance.now() - startMs < OPENING.enoughMs) {
      if (!(await this.#runNext({ signal, yielding: false }, OPENING.mostMs))) return;
    }
  }

  /** Measures the rest, giving way to other work. Never rejects. */
  async finish(signal: AbortSignal): Promise<void> {
    while (this.#pending.length > 0 && !signal.aborted) {
      if (!(await this.#runNext({ signal, yielding: this.power !== undefined }, RUN_TIMEOUT_MS))) return;
    }
  }

  /** Returns false if the run was cut short, and then keeps it for another time. */
  async #runNext(options: { signal: AbortSignal; yielding: boolean }, timeoutMs: number): Promise<boolean> {
    const excerpts = this.#pending.shift() as Excerpt[];
    const [floats, meter] = [new FloatReader(), new LoudnessMeter()];
    const child = this.#ffmpeg.start(this.#argumentsFor(excerpts), options);
    const timer = setTimeout(child.stop, timeoutMs);
    child.stdout.on('data', (chunk: Buffer) => meter.add(floats.read(chunk)));
    const { code } = await child.exited;
    clearTimeout(timer);
    if (code === null) this.#pending.unshift(excerpts);
    else this.#blocks.push(...meter.blocks);
    this.power = integrate(this.#blocks);
    return code !== null;
  }

  #argumentsFor(excerpts: readonly Excerpt[]): string[] {
    const { args, specifier, channels } = this.#track;
    const inputs = excerpts.flatMap(({ from, seconds }) => ['-ss', from.toFixed(3), '-t', seconds.toFixed(3), ...args]);
    const stereo = `aresample=${SAMPLE_RATE},${downmixFilters(channels)}`;
    const parts = excerpts.map((_, index) => `[${index}:${specifier}]${stereo}[part${index}];`);
    const joined = `${excerpts.map((_, index) => `[part${index}]`).join('')}concat=n=${excerpts.length}:v=0:a=1[out]`;
    const graph = ['-filter_complex', [...parts, joined].join(''), '-map', '[out]'];
    return ['-v', 'error', ...inputs, ...graph, ...FLOAT_ARGUMENTS, 'pipe:1'];
  }
}
