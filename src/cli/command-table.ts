import type { Invocation } from '../config/load.ts';
import type { Rows } from '../config/setting.ts';
import { EDGE_ROWS, SERVE_ROWS } from '../config/settings.ts';
import { LOOK, SPEAKER, STILL } from '../config/table/local-terminal.ts';
import { PICTURE, PLAYBACK, QUALITY, SUBTITLES } from '../config/table/room.ts';
import { BASICS } from '../config/table/server.ts';
import { FILM_RANGES } from '../media/film-options.ts';

/** Flags that choose what a command does, and so are not settings. */
export const SWITCHES = {
  booth: 'Open the booth console in this terminal',
  json: 'Print JSON',
} as const;

export type Switches = { readonly [Name in keyof typeof SWITCHES]?: boolean };

export interface CommandSpec {
  readonly summary: string;
  /** In commander's notation. Whatever stands here becomes the setting `sources`. */
  readonly argument?: '[SOURCE...]' | '<SOURCE...>' | '<SOURCE>';
  readonly rows: Rows;
  /** Where they differ from the table's. */
  readonly defaults?: Readonly<Record<string, string>>;
  readonly switches?: readonly (keyof Switches)[];
  /** Resolves to the exit status. Each loads its own code, so that none waits for another's libraries. */
  run(invocation: Invocation, switches: Switches): Promise<number>;
}

export const COMMANDS: Readonly<Record<string, CommandSpec>> = {
  serve: {
    summary: 'Host a screening; with no source, the built-in reel',
    argument: '[SOURCE...]',
    rows: SERVE_ROWS,
    switches: ['booth'],
    run: async (...call) => (await import('./commands/serve.ts')).serve('origin', ...call),
  },
  play: {
    summary: 'Play in this terminal, with controls and sound',
    argument: '<SOURCE...>',
    rows: { ...BASICS, ...PLAYBACK, ...QUALITY, ...PICTURE, ...SUBTITLES, ...LOOK, ...SPEAKER },
    defaults: { quality: 'best', loop: '1' },
    run: async (invocation) => (await import('./commands/play.ts')).play(invocation),
  },
  frame: {
    summary: 'Print one frame as lines of ANSI text',
    argument: '<SOURCE>',
    rows: { ...BASICS, ...PICTURE, ...SUBTITLES, ...LOOK, ...STILL, verifyTls: PLAYBACK.verifyTls },
    // So that a frame's number is its number in the source.
    defaults: { maxFps: String(FILM_RANGES.maxFps.max) },
    run: async (invocation) => (await import('./commands/frame.ts')).frame(invocation),
  },
  probe: {
    summary: 'Describe a film or a subtitle file',
    argument: '<SOURCE>',
    rows: { ...BASICS, subtitleEncoding: SUBTITLES.subtitleEncoding, verifyTls: PLAYBACK.verifyTls },
    switches: ['json'],
    run: async (...call) => (await import('./commands/probe.ts')).describeSource(...call),
  },
  check: {
    summary: 'Validate settings and programme, and print them resolved',
    argument: '[SOURCE...]',
    rows: SERVE_ROWS,
    switches: ['json'],
    run: async (...call) => (await import('./commands/check.ts')).check(...call),
  },
  edge: {
    summary: "Serve viewers from another machine's rooms, through --nats",
    rows: EDGE_ROWS,
    run: async (...call) => (await import('./commands/serve.ts')).serve('edge', ...call),
  },
  formats: {
    summary: 'List the containers and codecs that this ffmpeg reads',
    rows: BASICS,
    switches: ['json'],
    run: async (...call) => (await import('./commands/formats.ts')).formats(...call),
  },
};
