import type { PlaybackCommand } from '../screening/playback/interface.ts';
import { type Keymap, keyLabel } from '../terminal/key-bindings.ts';

/** Whose screening is on: a room's, the viewer's own in that room, or that of `matinee play`. */
export type FilmMode = 'shared' | 'private' | 'local';

/** In `typing` and `chat`, every printable key is a letter. */
export type KeyMode = FilmMode | 'lobby' | 'typing' | 'chat';

/** A command goes to the screening. The names are carried out by `TerminalSession`, the film scene and the lobby. */
export type KeyAction =
  | ('sound-earlier' | 'sound-later')
  | PlaybackCommand
  | ('leave' | 'redraw' | 'redraw-over-echo')
  | ('open-chat' | 'react' | 'toggle-who' | 'toggle-chat')
  | ('send-line' | 'cancel-line' | 'last-line' | 'erase-character' | 'erase-word' | 'erase-line')
  | ('toggle-help' | 'close-help' | 'next-colors' | 'next-glyphs' | 'next-subtitles' | 'toggle-status-line')
  | ('open-lobby' | 'toggle-private' | 'suggest-private' | 'toggle-sound-card')
  | ('previous-room' | 'next-room' | 'first-room' | 'last-room' | 'enter-room' | 'enter-invitation' | 'close-lobby');

const FILM: readonly KeyMode[] = ['shared', 'private', 'local'];
const IN_ROOM: readonly KeyMode[] = ['shared', 'private'];
const OWN_FILM: readonly KeyMode[] = ['private', 'local'];
const EVERYWHERE: readonly KeyMode[] = [...FILM, 'lobby', 'typing', 'chat'];

const backAndForth = (command: (direction: 1 | -1) => KeyAction): KeyAction[] => [command(-1), command(1)];
const seek = (seconds: number): KeyAction[] =>
  backAndForth((sign) => ({ type: 'seek', to: { unit: 'seconds', value: sign * seconds, relative: true } }));
const step = backAndForth((frames) => ({ type: 'step', frames }));
const adjust = (type: 'adjust-speed' | 'adjust-volume'): KeyAction[] =>
  backAndForth((direction) => ({ type, direction }));

// biome-ignore format: A row of the table stays on one line.
const PLAYBACK_KEYS: Keymap<KeyMode, KeyAction> = [
  { keys: [' '], actions: [{ type: 'toggle-pause' }], where: OWN_FILM, help: 'pause', manual: 'pause or play' },
  { keys: ['left', 'right'], actions: seek(5), where: OWN_FILM, help: 'seek 5 s' },
  { keys: ['down', 'up'], actions: seek(60), where: OWN_FILM, help: 'seek 1 min' },
  { keys: [',', '.'], actions: step, where: OWN_FILM, help: 'step a frame' },
  { keys: ['[', ']'], actions: adjust('adjust-speed'), where: OWN_FILM, help: 'slower, faster' },
  { keys: ['r'], actions: [{ type: 'reverse' }], where: OWN_FILM, help: 'reverse' },
  { keys: ['<', '>'], actions: [{ type: 'previous' }, { type: 'next' }], where: OWN_FILM, help: 'previous, next' },
  { keys: ['9', '0'], actions: adjust('adjust-volume'), where: OWN_FILM, help: 'volume down, up' },
  { keys: ['m'], actions: [{ type: 'toggle-mute' }], where: OWN_FILM, help: 'mute' },
];

/** The help leaves these out where chat is off. */
// biome-ignore format: A row of the table stays on one line.
export const CHAT_KEYS: Keymap<KeyMode, KeyAction> = [
  { keys: ['t'], actions: ['open-chat'], where: IN_ROOM, help: 'chat', manual: 'type a line of [chat](company.md#chat)' },
  { keys: [...'12345'], actions: Array(5).fill('react'), where: IN_ROOM, help: '{reactions}', manual: 'react' },
  { keys: ['w'], actions: ['toggle-who'], where: IN_ROOM, help: 'who is here' },
  { keys: ['x'], actions: ['toggle-chat'], where: IN_ROOM, help: 'hide, show chat' },
  { keys: ['enter'], actions: ['send-line'], where: ['chat'], manual: 'send', hint: 'sends' },
  { keys: ['escape'], actions: ['cancel-line'], where: ['chat'], manual: 'cancel', hint: 'cancels', hintKeys: 'Esc' },
  { keys: ['up'], actions: ['last-line'], where: ['chat'], manual: 'bring back the last line' },
  { keys: ['backspace'], actions: ['erase-character'], where: ['chat'] },
  { keys: ['ctrl-w', 'ctrl-u'], actions: ['erase-word', 'erase-line'], where: ['chat'], manual: 'erase a word, all' },
];

/** Every key that a viewer has, in either letter case. Help puts the present value for a word in braces. */
// biome-ignore format: A row of the table stays on one line.
export const VIEWER_KEYS: Keymap<KeyMode, KeyAction> = [
  { keys: ['q'], actions: ['leave'], where: FILM, help: 'leave', hint: 'quit' },
  { keys: ['?', 'h'], actions: ['toggle-help'], where: FILM, help: 'close this help', manual: 'help', hint: 'help' },
  { keys: ['escape'], actions: ['close-help'], where: FILM, manual: 'close the help' },
  { keys: ['a'], actions: ['toggle-sound-card'], where: ['shared', 'private'], help: 'get sound', manual: 'how to get sound' },
  { keys: ['c'], actions: ['next-colors'], where: FILM, help: 'colours: {colors}', manual: 'next colour mode' },
  { keys: ['g'], actions: ['next-glyphs'], where: FILM, help: 'glyphs: {glyphs}', manual: 'next glyph set' },
  { keys: ['s'], actions: ['next-subtitles'], where: FILM, help: 'subtitles', manual: 'next subtitle track, or none' },
  { keys: ['i'], actions: ['toggle-status-line'], where: FILM, help: 'status line', manual: 'status line off or on' },
  { keys: ['-', '+'], actions: ['sound-earlier', 'sound-later'], where: ['shared', 'private'], help: 'sound earlier, later' },
  { keys: ['='], actions: ['sound-later'], where: ['shared', 'private'] },
  { keys: ['enter'], actions: ['redraw-over-echo'], where: FILM },
  { keys: ['l'], actions: ['open-lobby'], where: ['shared', 'private'], help: 'lobby', manual: 'go to the lobby' },
  { keys: ['p'], actions: ['toggle-private'], where: ['shared'], help: 'private screening' },
  { keys: ['p'], actions: ['toggle-private'], where: ['private'], help: 'rejoin the room' },
  ...CHAT_KEYS,
  ...PLAYBACK_KEYS,
  { keys: PLAYBACK_KEYS.flatMap(({ keys }) => keys), actions: ['suggest-private'], where: ['shared'] },

  { keys: ['up', 'down', 'left', 'right', 'k', 'j', 'wheel-up', 'wheel-down'], actions: ['previous-room', 'next-room'],
    where: ['lobby'], manual: 'previous or next room', hint: 'choose', hintKeys: 'arrows' },
  { keys: ['tab'], actions: ['next-room'], where: ['lobby'], manual: 'next room' },
  { keys: ['home', 'end'], actions: ['first-room', 'last-room'], where: ['lobby'], manual: 'first or last room' },
  { keys: ['enter', ' '], actions: ['enter-room'], where: ['lobby'], manual: 'go in', hint: 'or a click goes in' },
  { keys: ['i'], actions: ['enter-invitation'], where: ['lobby'], manual: 'type an invitation', hint: 'invitation' },
  { keys: ['l', 'escape'], actions: ['close-lobby'], where: ['lobby'], manual: 'back to the room just left' },
  { keys: ['q'], actions: ['leave'], where: ['lobby'], manual: 'leave', hint: 'leaves' },

  { keys: ['ctrl-c', 'ctrl-d'], actions: ['leave'], where: EVERYWHERE, manual: 'leave' },
  { keys: ['ctrl-l'], actions: ['redraw'], where: EVERYWHERE, manual: 'draw the screen again' },
];

/** Every key that does this in some mode. */
export function keysFor(action: KeyAction): string[] {
  return VIEWER_KEYS.flatMap(({ keys, actions }) => keys.filter((_, i) => actions[i % actions.length] === action));
}

/** The key to name when telling a viewer how to do this. */
export function keyToPress(action: KeyAction): string {
  return keyLabel(keysFor(action)[0] ?? '');
}
