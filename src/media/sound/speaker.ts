import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { findOnPath } from '../ffmpeg.ts';
import { BLOCK_MS, BYTES_PER_SAMPLE, type PcmOutlet, SAMPLE_RATE } from './pcm.ts';

/** A delay that is out by less than this is left alone, since every correction is a click. */
const TOLERANCE_MS = 40;
/** A player's word on its position holds for this long. */
const REPORT_LIFE_MS = 500;
const MAX_UNREAD_BYTES = 16_384;

/** The header of a WAV file with no end. */
function wavHeader(): Buffer {
  const header = Buffer.from('RIFF....WAVEfmt ....................data....');
  const formatAndChannels = 1 | (2 << 16);
  const alignmentAndBits = BYTES_PER_SAMPLE | (16 << 16);
  [16, formatAndChannels, SAMPLE_RATE, SAMPLE_RATE * BYTES_PER_SAMPLE, alignmentAndBits].forEach((value, index) => {
    header.writeUInt32LE(value, 16 + 4 * index);
  });
  return header.fill(0xff, 4, 8).fill(0xff, 40, 44);
}

/**
 * This machine's loudspeaker, through the first player that works. A player is late by however long it took to start,
 * and its card keeps its own time; so blocks are dropped or added until what is written is heard `leadMs` later.
 */
export class Speaker implements PcmOutlet {
  readonly leadMs = 150;
  readonly #playing: Promise<void>;
  #child: ChildProcessWithoutNullStreams | undefined;
  #closed = false;
  #writtenMs = 0;
  #report: { readonly heardMs: number; readonly atMs: number } | undefined;

  /** `onSilence` is given a line for the user when no player is installed, or none works. */
  constructor(onSilence: (reason: string) => void, players: readonly SoundPlayer[] = SOUND_PLAYERS) {
    this.#playing = this.#tryEach(players, onSilence);
  }

  write(block: Buffer): void {
    const input = this.#child?.stdin;
    const excessMs = this.#delayMs() - this.leadMs;
    if (!input || input.writableLength > MAX_UNREAD_BYTES || excessMs > TOLERANCE_MS) return;
    const blocks = excessMs < -TOLERANCE_MS ? [Buffer.alloc(block.length), block] : [block];
    input.write(Buffer.concat(blocks));
    this.#writtenMs += blocks.length * BLOCK_MS;
  }

  /** Resolves once the player is reaped. */
  close(): Promise<void> {
    this.#closed = true;
    this.#child?.kill('SIGKILL');
    return this.#playing;
  }

  /** How long from now the next block will be heard; as planned, unless the player says otherwise. */
  #delayMs(): number {
    const ageMs = performance.now() - (this.#report?.atMs ?? -Infinity);
    return this.#report && ageMs < REPORT_LIFE_MS ? this.#writtenMs - this.#report.heardMs - ageMs : this.leadMs;
  }

  async #tryEach(players: readonly SoundPlayer[], onSilence: (reason: string) => void): Promise<void> {
    const tried: string[] = [];
    for (const player of players) {
      const path = await findOnPath(player.name);
      if (path === undefined || this.#closed) continue;
      tried.push(player.name);
      await this.#play(path, player).catch(() => {});
    }
    if (this.#closed) return;
    onSilence(`No sound: ${tried.length > 0 ? `${tried.join(' and ')} could not play it` : 'install ffplay or mpv'}`);
  }

  /** Settles when the player has ended. It ends by itself with this process, whose pipe then closes. */
  #play(path: string, { args, wantsHeader, clock }: SoundPlayer): Promise<void> {
    return new Promise((resolve, reject) => {
      const child = spawn(path, args, { windowsHide: true }).on('error', reject);
      child.on('exit', () => {
        this.#child = undefined;
        resolve();
      });
      child.stdin.on('error', () => {});
      if (wantsHeader) child.stdin.write(wavHeader());
      for (const output of [child.stdout, child.stderr]) {
        output.setEncoding('latin1').on('data', (text: string) => {
          const seconds = clock && [...text.matchAll(clock)].at(-1)?.[1];
          if (seconds) this.#report = { heardMs: 1000 * Number(seconds), atMs: performance.now() };
        });
      }
      this.#child = child;
      this.#writtenMs = 0;
      this.#report = undefined;
    });
  }
}

/** A program that plays sound from its standard input. */
export interface SoundPlayer {
  readonly name: string;
  readonly args: readonly string[];
  /** It is told the format by a WAV header, since its options for that differ between versions. */
  readonly wantsHeader?: boolean;
  /** Finds, in what it prints, the seconds of sound that have been heard. */
  readonly clock?: RegExp;
}

const words = (text: string): string[] => text.split(' ');

/** Best first: those that tell their position can be kept in step. */
export const SOUND_PLAYERS: readonly SoundPlayer[] = [
  {
    name: 'ffplay',
    args: words('-hide_banner -nodisp -autoexit -stats -probesize 32 -analyzeduration 1 -f wav -i pipe:0'),
    wantsHeader: true,
    clock: /(-?\d+\.\d+) +M-A/g,
  },
  {
    name: 'mpv',
    args: [
      ...words('--no-config --no-video --no-input-terminal --cache=no --audio-buffer=0.05 --demuxer=rawaudio'),
      `--demuxer-rawaudio-rate=${SAMPLE_RATE}`,
      // biome-ignore lint/suspicious/noTemplateCurlyInString: mpv expands it
      '--term-status-msg=heard ${=audio-pts};',
      '-',
    ],
    clock: /heard (-?\d+\.\d+);/g,
  },
  { name: 'pacat', args: words(`--raw --format=s16le --rate=${SAMPLE_RATE} --channels=2 --latency-msec=120`) },
  { name: 'aplay', args: words(`-q -t raw -f S16_LE -r ${SAMPLE_RATE} -c 2 --buffer-time=120000`) },
  { name: 'play', args: words(`-q --buffer 4096 -t raw -e signed -b 16 -L -r ${SAMPLE_RATE} -c 2 -`) },
];
