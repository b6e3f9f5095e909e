import { nextSpeed } from '../../time/speed.ts';
import { nextVolume, SHORT_SEEK_SECONDS } from '../../viewer/keymap.ts';
import { nextTrack } from '../../viewer/overlay/subtitles.ts';
import type { ViewerReport } from '../../viewer/roster.ts';
import type { RoomReport } from '../report-format.ts';

/** A key either runs a command at once, or begins one at the prompt for the operator to finish or confirm. */
export type Binding =
  { readonly run: (room: RoomReport) => string } | { readonly begin: (viewer: ViewerReport | undefined) => string };

const run = (line: string): Binding => ({ run: () => line });
const begin = (line: string): Binding => ({ begin: () => line });

/** By the character typed, or blessed's name for the key. Those that viewers have too are the same here. */
export const BINDINGS: ReadonlyMap<string, Binding> = new Map<string, Binding>([
  [' ', { run: ({ state }) => (state === 'playing' ? 'pause' : 'play') }],
  ['x', run('stop')],
  ['b', run('restart')],
  ['left', run(`seek -${SHORT_SEEK_SECONDS}`)],
  ['right', run(`seek +${SHORT_SEEK_SECONDS}`)],
  ['g', begin('seek ')],
  [',', run('step -1')],
  ['.', run('step 1')],
  ['[', { run: ({ speed }) => `speed ${nextSpeed(speed, -1)}` }],
  [']', { run: ({ speed }) => `speed ${nextSpeed(speed, 1)}` }],
  ['r', { run: ({ speed }) => `speed ${-speed}` }],
  ['i', run('in +0')],
  ['o', run('out +0')],
  ['I', run('in off')],
  ['O', run('out off')],
  ['l', begin('loop ')],
  ['<', run('previous')],
  ['>', run('next')],
  ['a', begin('queue ')],
  ['s', { run: (room) => `subtitles ${JSON.stringify(nextTrack(undefined, room) ?? 'off')}` }],
  ['9', { run: ({ volume }) => `volume ${nextVolume(volume, -1)}` }],
  ['0', { run: ({ volume }) => `volume ${nextVolume(volume, 1)}` }],
  ['t', begin('say ')],
  ['w', run('status')],
  ['v', run('viewers')],
  ['k', { begin: (viewer) => `kick ${viewer?.id ?? ''}` }],
  ['B', { begin: (viewer) => `ban ${viewer?.address ?? ''}` }],
  ['R', run('reload')],
  [':', begin('')],
]);

/** The sheet that `?` shows, as rows of two keys with their meanings. */
export const KEY_SHEET: readonly (readonly string[])[] = [
  ['Space', 'play, pause', 'a', 'queue a source'],
  ['x  b', 'stop, restart', '<  >', 'previous, next'],
  ['Left Right', `seek ${SHORT_SEEK_SECONDS} seconds`, 's', 'next subtitles'],
  ['g', 'seek to a time', '9  0', 'volume down, up'],
  [',  .', 'step back, forward', 't', 'say to everyone'],
  ['[  ]', 'slower, faster', 'Up Down', 'choose a viewer'],
  ['r', 'reverse', 'k  B', 'kick, ban them'],
  ['i  o', 'mark in, out here', 'v', 'list all viewers'],
  ['I  O', 'clear the marks', 'w', 'status of all rooms'],
  ['l', 'loop', 'R', 'reload the settings'],
  ['Tab', 'next room', ':', 'type any command'],
  ['?', 'these keys', 'q', 'leave the booth'],
];
