import type { Child } from '../child-process.ts';
import { MediaError } from '../error.ts';
import type { Ffmpeg } from '../ffmpeg.ts';
import type { Film, SoundInput } from '../film.ts';
import { MAX_DISORDER_SECONDS, MAX_GAP_SECONDS } from '../inspect/splices.ts';
import { BYTES_PER_SAMPLE, PCM_ARGUMENTS, SAMPLE_RATE } from './pcm.ts';

/** Two seconds. With this much in hand, ffmpeg is held back. */
const MAX_HELD_BYTES = 2 * SAMPLE_RATE * BYTES_PER_SAMPLE;

// The ffmpeg of 2018 leaves the splices of HLS in the timestamps. Register 0 holds the shift that closes them.
const AT_SPLICE = `lt(T,PREV_INT-${MAX_DISORDER_SECONDS})+gt(T,PREV_INT+${MAX_GAP_SECONDS})`;
const CLOSE_SPLICES = `asetpts='if(${AT_SPLICE},st(0,PREV_OUTPTS+NB_SAMPLES/SR/TB-PTS));PTS+ld(0)'`;

export type SoundFilm = Film & { readonly sound: SoundInput };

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
  readonly #child: Child;
  readonly #chunks: Buffer[] = [];
  #heldBytes = 0;
  #gaveSound = false;
  #stopped = false;

  constructor(
    ffmpeg: Ffmpeg,
    { sound, seekable, title }: SoundFilm,
    { from, speed }: { readonly from: number; readonly speed: number },
    onFailure: (error: MediaError) => void,
  ) {
    this.isTimed = seekable || sound.stdin !== undefined;
    const seek = this.isTimed ? from + sound.offset : 0;
    const filters = [
      ...(sound.discontinuous ? [CLOSE_SPLICES] : []),
      // Gaps in the timestamps, and a late start, are filled with silence.
      `aresample=${SAMPLE_RATE}:async=1${this.isTimed ? ':first_pts=0' : ''}`,
      ...(seek > 0 && sound.discontinuous ? [`atrim=start=${seek.toFixed(6)},asetpts=PTS-STARTPTS`] : []),
      ...tempoFilters(speed),
    ];
    const input = [...(seek > 0 && !sound.discontinuous ? ['-ss', seek.toFixed(6)] : []), ...sound.args];
    const output = ['-map', sound.stream, '-af', filters.join(','), ...PCM_ARGUMENTS, '-flush_packets', '1', 'pipe:1'];
    this.#child = ffmpeg.start(['-v', 'error', ...input, ...output], { stdin: sound.stdin?.() });
    this.#child.stdout.on('data', (chunk: Buffer) => {
      this.#gaveSound = true;
      this.#chunks.push(chunk);
      this.#heldBytes += chunk.length;
      if (this.#heldBytes >= MAX_HELD_BYTES) this.#child.stdout.pause();
    });
    void this.#child.exited.then(({ code, reason, log }) => {
      const brokeOff = this.#gaveSound && (code !== 0 || log !== '');
      this.state = code === null || brokeOff || !this.isTimed ? 'broken' : 'ended';
      if (code !== 0 && !this.#stopped) onFailure(new MediaError('unreadable', title, `the sound's decoder ${reason}`));
    });
  }

  /** Fills as much of `samples` as it can, and returns how many bytes that was. */
  read(samples: Buffer): number {
    return this.#take(samples.length, samples);
  }

  skip(bytes: number): number {
    return this.#take(bytes);
  }

  /** Resolves once its process is reaped. */
  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#child.stop();
  }

  #take(wanted: number, into?: Buffer): number {
    const total = Math.min(wanted, this.#heldBytes - (this.#heldBytes % BYTES_PER_SAMPLE));
    for (let done = 0; done < total; ) {
      const chunk = this.#chunks.shift() as Buffer;
      const bytes = Math.min(chunk.length, total - done);
      into?.set(chunk.subarray(0, bytes), done);
      if (bytes < chunk.length) this.#chunks.unshift(chunk.subarray(bytes));
      done += bytes;
    }
    this.#heldBytes -= total;
    if (this.#heldBytes < MAX_HELD_BYTES / 2) this.#child.stdout.resume();
    return total;
  }
}
