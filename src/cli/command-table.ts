import type { Invocation } from '../config/load.ts';
import type { Rows } from '../config/setting.ts';
import { EDGE_ROWS, SERVE_ROWS } from '../config/settings.ts';
import { LOOK, SPEAKER, STILL } from '../config/table/local-terminal.ts';
import { PICTURE, PLAYBACK, QUALITY, SUBTITLES } from '../config/table/room.ts';
import { BASICS } from '../config/table/server.ts';
import { FILM_RANGES } from '../media/film-options.ts';

/** Flags that choose what a command does, and so are not settings. */
export interface Switches {
  readonly booth?: boolean;
  readonly json?: boolean;
}

export interface CommandSpec {
  readonly summary: string;
  /** In commander's notation. Any SOURCE becomes the setting `sources`. */
  readonly argument?: '[SOURCE...]' | '<SOURCE...>' | '<SOURCE>' | '<SHELL>';
  /** The words that its argument may be. */
  readonly choices?: readonly string[];
  readonly rows: Rows;
  /** The settings that its help leads with. */
  readonly common?: readonly string[];
  /** Each purpose, and the arguments for it. */
  readonly examples?: Readonly<Record<string, string>>;
  /** Where they differ from the table's. */
  readonly defaults?: Readonly<Record<string, string>>;
  readonly switches?: readonly (keyof Switches)[];
  /** Resolves to the exit status. Each loads its own code, so that none waits for another's libraries. */
  run(invocation: Invocation, switches: Switches, args: readonly string[]): Promise<number>;
}

export type CommandTable = Readonly<Record<string, CommandSpec>>;

export const COMMANDS: CommandTable = {
  serve: {
    summary: 'Host a screening; with no source, the built-in reel',
    argument: '[SOURCE...]',
    rows: SERVE_ROWS,
    common: ['host', 'config', 'invite', 'chat', 'showtime', 'schedule', 'shuffle', 'subtitles', 'audio', 'state'],
    examples: {
      'A film tonight, for friends who have the code': 'film.mp4 --host 0.0.0.0 --showtime 8pm --invite auto --chat on',
      'A club, with the next film each Friday': 'films/ --schedule "Fri 8pm" --per-showing 1 --state club.json',
      'A public channel, all day and night': 'films/ --host 0.0.0.0 --shuffle --normalize on',
    },
    switches: ['booth'],
    run: async (invocation, switches) => (await import('./commands/serve.ts')).serve('origin', invocation, switches),
  },
  play: {
    summary: 'Play in this terminal, with controls and sound',
    argument: '<SOURCE...>',
    rows: { ...BASICS, ...PLAYBACK, ...QUALITY, ...PICTURE, ...SUBTITLES, ...LOOK, ...SPEAKER },
    examples: { 'A film from its twelfth minute, with English subtitles': 'film.mkv --start 12:00 --subtitles en' },
    defaults: { quality: 'best', loop: '1' },
    run: async (invocation) => (await import('./commands/play.ts')).play(invocation),
  },
  frame: {
    summary: 'Print one frame as lines of ANSI text',
    argument: '<SOURCE>',
    rows: { ...BASICS, ...PICTURE, ...SUBTITLES, ...LOOK, ...STILL, verifyTls: PLAYBACK.verifyTls },
    examples: { 'A poster in a file': 'film.mp4 --at 1:30 --size 120x40 > poster.ans' },
    // So that a frame's number is its number in the source.
    defaults: { maxFps: String(FILM_RANGES.maxFps.max) },
    run: async (invocation) => (await import('./commands/frame.ts')).frame(invocation),
  },
  probe: {
    summary: 'Describe a film or a subtitle file',
    argument: '<SOURCE>',
    rows: { ...BASICS, subtitleEncoding: SUBTITLES.subtitleEncoding, verifyTls: PLAYBACK.verifyTls },
    switches: ['json'],
    run: async (invocation, switches) => (await import('./commands/probe.ts')).describeSource(invocation, switches),
  },
  check: {
    summary: 'Validate settings and programme, and print them resolved',
    argument: '[SOURCE...]',
    rows: SERVE_ROWS,
    switches: ['json'],
    run: async (invocation, switches) => (await import('./commands/check.ts')).check(invocation, switches),
  },
  edge: {
    summary: "Serve viewers from another machine's rooms, through --nats",
    rows: EDGE_ROWS,
    run: async (invocation, switches) => (await import('./commands/serve.ts')).serve('edge', invocation, switches),
  },
  formats: {
    summary: 'List the containers and codecs that this ffmpeg reads',
    rows: BASICS,
    switches: ['json'],
    run: async (invocation, switches) => (await import('./commands/formats.ts')).formats(invocation, switches),
  },
  completions: {
    summary: 'Print the completion script for bash, zsh or fish',
    argument: '<SHELL>',
    choices: ['bash', 'zsh', 'fish'],
    rows: {},
    examples: { 'Completion in fish, for good': 'fish > ~/.config/fish/completions/matinee.fish' },
    run: async (_, __, [shell = '']) => (await import('./commands/completions.ts')).completions(COMMANDS, shell),
  },
  man: {
    summary: 'Print the man page, in roff',
    rows: {},
    examples: { 'The man page on the screen': '| man -l -' },
    run: async () => (await import('./commands/man.ts')).manPage(COMMANDS),
  },
};
