import type { Child } from '../child-process.ts';
import { MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { AudioTrack, Film } from '../film.ts';
import { MAX_DISORDER_SECONDS, MAX_GAP_SECONDS } from '../inspect/splices.ts';
import { downmixFilters, FLOAT_ARGUMENTS } from './downmix.ts';
import { Leveller } from './leveller.ts';
import { BYTES_PER_SAMPLE, SAMPLE_RATE } from './pcm.ts';

/** Two seconds. With this much in hand, ffmpeg is held back. */
const MAX_HELD_BYTES = 2 * SAMPLE_RATE * BYTES_PER_SAMPLE;

// Splices stay in the timestamps with -copyts, and in HLS with the ffmpeg of 2018.
// Register 0 holds the shift that closes them.
const AT_SPLICE = `lt(T,PREV_INT-${MAX_DISORDER_SECONDS})+gt(T,PREV_INT+${MAX_GAP_SECONDS})`;
const CLOSE_SPLICES = `asetpts='if(${AT_SPLICE},st(0,PREV_OUTPTS+NB_SAMPLES/SR/TB-PTS));PTS+ld(0)'`;

// ffmpeg could fill a late start with silence itself, but does so again, from time 0, whenever the layout or the rate
// changes. So it is made to log the time of its first sample, at the level of errors.
const LOG_START = "asetpts='if(eq(N,0),print(T,16));PTS-STARTPTS'";
const LOGGED_START = /^(?:\[Eval @ \w+\] )?(-?\d+\.\d{6}|-?nan)$/;

export interface SoundRequest {
  readonly from: number;
  readonly speed: number;
  /** By default, the film's `sound`. */
  readonly track?: AudioTrack | undefined;
}

export type SoundFilm = Film & { readonly sound: AudioTrack };

export const hasSound = (film: Film): film is SoundFilm => film.sound !== undefined;

/** Changes the speed and keeps the pitch. One `atempo` goes no further than half or double. */
function tempoFilters(speed: number): string[] {
  if (speed === 1) return [];
  return speed >= 0.5 && speed <= 2 ? [`atempo=${speed}`] : Array(2).fill(`atempo=${Math.sqrt(speed)}`);
}

/** One run of ffmpeg over a film's sound. Reading never waits: it gives what has been decoded so far. */
export class SoundDecoder {
  /** A `broken` one is worth another try; a film whose sound is over or cannot be decoded has `ended`. */
  state: 'running' | 'ended' | 'broken' = 'running';
  /** Whether it starts at the time that was asked for. A live stream starts wherever it now is. */
  readonly isTimed: boolean;
  /** A live stream's own timestamp for the first sample, once ffmpeg has told. */
  streamStart: number | undefined;
  readonly #child: Child;
  readonly #chunks: Buffer[] = [];
  readonly #abort = new AbortController();
  readonly #surveying: Promise<void> | undefined;
  #heldBytes = 0;
  /** The silence that is still to be read before a track that starts late; undefined until ffmpeg has told. */
  #silentBytes: number | undefined;
  #gaveSound = false;

  constructor(
    ffmpeg: Ffmpeg,
    { sound: usual, seekable, title }: SoundFilm,
    { from, speed, track: sound = usual }: SoundRequest,
    onFailure: (error: MediaError) => void,
  ) {
    this.isTimed = seekable || sound.stdin !== undefined;
    const seek = this.isTimed ? from + sound.offset : 0;
    const skipped = sound.discontinuous ? seek : 0;
    const filters = [
      ...(sound.discontinuous || !this.isTimed ? [CLOSE_SPLICES] : []),
      // Gaps in the timestamps are filled with silence.
      `aresample=${SAMPLE_RATE}:async=1`,
      downmixFilters(sound.channels),
      ...(this.isTimed ? [`atrim=start=${skipped.toFixed(6)}`] : []),
      LOG_START,
      ...tempoFilters(speed),
    ];
    const input = [...(seek > 0 && !sound.discontinuous ? ['-ss', seek.toFixed(6)] : []), ...sound.args];
    const output = [
      '-map',
      sound.stream,
      '-af',
      filters.join(','),
      ...FLOAT_ARGUMENTS,
      '-flush_packets',
      '1',
      'pipe:1',
    ];
    const onLine = (line: string): boolean => {
      const start = LOGGED_START.exec(line)?.[1];
      if (start === undefined) return false;
      this.streamStart ??= Number(start);
      const lateSeconds = (this.isTimed && Math.max(0, Number(start) - skipped)) || 0;
      this.#silentBytes ??= BYTES_PER_SAMPLE * Math.round((lateSeconds / speed) * SAMPLE_RATE);
      return true;
    };
    this.#child = ffmpeg.start(['-v', 'error', ...(this.isTimed ? [] : ['-copyts']), ...input, ...output], {
      stdin: sound.stdin?.(),
      onLine,
    });
    this.#surveying = sound.survey?.finish(this.#abort.signal);
    const leveller = new Leveller(sound.survey);
    this.#child.stdout.on('data', (chunk: Buffer) => {
      this.#gaveSound = true;
      this.#hold(leveller.process(chunk));
    });
    this.#child.stdout.on('end', () => this.#gaveSound && this.#hold(leveller.end()));
    void this.#child.exited.then(({ code, reason, log }) => {
      const brokeOff = this.#gaveSound && (code !== 0 || log !== '');
      this.state = code === null || brokeOff || !this.isTimed ? 'broken' : 'ended';
      if (code !== 0 && !this.#abort.signal.aborted)
        onFailure(new MediaError('unreadable', title, `the sound's decoder ${reason}`));
    });
  }

  /** Fills as much of `samples` as it can, and returns how many bytes that was. */
  read(samples: Buffer): number {
    return this.#take(samples.length, samples);
  }

  skip(bytes: number): number {
    return this.#take(bytes);
  }

  /** Resolves once its processes are reaped. */
  async stop(): Promise<void> {
    this.#abort.abort();
    await Promise.all([this.#child.stop(), this.#surveying]);
  }

  #hold(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#heldBytes += chunk.length;
    if (this.#heldBytes >= MAX_HELD_BYTES) this.#child.stdout.pause();
  }

  #take(wanted: number, into?: Buffer): number {
    const silent = Math.min(wanted, this.#silentBytes ?? 0);
    if (this.#silentBytes) this.#silentBytes -= silent;
    into?.fill(0, 0, silent);
    const total = Math.min(wanted, silent + this.#heldBytes);
    for (let done = silent; done < total; ) {
      const chunk = this.#chunks.shift() as Buffer;
      const bytes = Math.min(chunk.length, total - done);
      into?.set(chunk.subarray(0, bytes), done);
      if (bytes < chunk.length) this.#chunks.unshift(chunk.subarray(bytes));
      done += bytes;
    }
    this.#heldBytes -= total - silent;
    if (this.#heldBytes < MAX_HELD_BYTES / 2) this.#child.stdout.resume();
    return total;
  }
}
