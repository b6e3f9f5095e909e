import { SAMPLE_RATE } from './pcm.ts';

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
