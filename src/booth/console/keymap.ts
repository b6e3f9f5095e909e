import { MAX_VOLUME } from '../../screening/config.ts';
import type { Keymap } from '../../terminal/key-bindings.ts';
import { eraseCharacter, eraseWord } from '../../terminal/line-editing.ts';
import { nextSpeed } from '../../time/speed.ts';
import { nextTrack } from '../../viewer/overlay/subtitles.ts';
import type { RoomReport } from '../report-format.ts';
import type { ChosenViewer } from './model.ts';

/**
 * What has the keys: the panels, a sheet of text over them, the prompt, where an unbound key is a letter, or a
 * question, which an unbound key answers with no.
 */
export type ConsoleMode = 'panels' | 'sheet' | 'prompt' | 'question';

export type ConsoleAction =
  /** Runs a booth command at once, unless `ask` gives a question to put to the operator first. */
  | { readonly run: (room: RoomReport) => string; readonly ask?: (room: RoomReport) => string | undefined }
  /** Begins a command at the prompt, for the operator to finish or confirm. */
  | { readonly begin: (viewer: ChosenViewer | undefined) => string }
  /** Moves through the viewers, or through the lines of a sheet. */
  | { readonly move: number }
  | { readonly edit: (line: string) => string }
  | ('leave' | 'show-keys' | 'toggle-chat' | 'next-room' | 'previous-room' | 'submit' | 'confirm' | 'cancel');

const VOLUME_STEP_PERCENT = 10;
const PANELS: readonly ConsoleMode[] = ['panels'];
const PROMPT: readonly ConsoleMode[] = ['prompt'];

const run = (...lines: string[]): ConsoleAction[] => lines.map((line) => ({ run: () => line }));
const begin = (line: string): ConsoleAction[] => [{ begin: () => line }];
const move = (lines: number): ConsoleAction[] => [{ move: -lines }, { move: lines }];
const togglePause: ConsoleAction = {
  run: ({ state }) => (state === 'playing' ? 'pause' : 'play'),
  ask: ({ state }) => (state === 'waiting' ? 'Start the show now, ahead of its time? y starts it.' : undefined),
};
const changeSpeed = (direction: 1 | -1): ConsoleAction => ({
  run: (room) => `speed ${nextSpeed(room.speed, direction)}`,
});
const changeVolume = (direction: 1 | -1): ConsoleAction => ({
  run: ({ volume }) => `volume ${Math.max(0, Math.min(MAX_VOLUME, volume + direction * VOLUME_STEP_PERCENT))}`,
});
const nextSubtitles: ConsoleAction = {
  run: (room) => `subtitles ${JSON.stringify(nextTrack(undefined, room) ?? 'off')}`,
};
const nextAudio: ConsoleAction = {
  run: ({ audio, audioTracks }) => `audio ${audioTracks[audioTracks.indexOf(audio ?? '') + 1] ?? audioTracks[0] ?? 1}`,
};
const onViewer = (command: string): ConsoleAction => ({ begin: (viewer) => `${command} ${viewer?.id ?? ''}` });
const ban: ConsoleAction = { begin: (viewer) => `ban ${viewer?.address ?? ''}` };
const clear: ConsoleAction = { run: () => 'clear', ask: () => 'Take down all lines of chat? y does.' };

/** Every key of the console. Playback keys run the booth's own commands, so that the log shows what each did. */
// biome-ignore format: A row of the table stays on one line.
export const CONSOLE_KEYS: Keymap<ConsoleMode, ConsoleAction> = [
  { keys: [' '], actions: [togglePause], where: PANELS, help: 'play, pause', hint: 'pause' },
  { keys: ['x', 'b'], actions: run('stop', 'restart'), where: PANELS, help: 'stop, restart' },
  { keys: ['W'], actions: run('wait'), where: PANELS, help: 'back to waiting' },
  { keys: ['y', 'Y'], actions: ['confirm'], where: ['question'] },
  { keys: ['left', 'right'], actions: run('seek -5', 'seek +5'), where: PANELS, help: 'seek 5 seconds',
    hint: 'seek, choose', hintKeys: 'arrows' },
  { keys: ['g'], actions: begin('seek '), where: PANELS, help: 'seek to a time' },
  { keys: [',', '.'], actions: run('step -1', 'step 1'), where: PANELS, help: 'step back, forward' },
  { keys: ['[', ']'], actions: [changeSpeed(-1), changeSpeed(1)], where: PANELS, help: 'slower, faster' },
  { keys: ['r'], actions: [{ run: ({ speed }) => `speed ${-speed}` }], where: PANELS, help: 'reverse' },
  { keys: ['i', 'o'], actions: run('in +0', 'out +0'), where: PANELS, help: 'mark in, out here' },
  { keys: ['I', 'O'], actions: run('in off', 'out off'), where: PANELS, help: 'clear the marks' },
  { keys: ['l'], actions: begin('loop '), where: PANELS, help: 'loop' },
  { keys: ['<', '>'], actions: run('previous', 'next'), where: PANELS, help: 'previous, next' },
  { keys: ['s', 'S'], actions: [nextSubtitles, nextAudio], where: PANELS, help: 'next subtitles, audio' },
  { keys: ['9', '0'], actions: [changeVolume(-1), changeVolume(1)], where: PANELS, help: 'volume down, up' },
  { keys: ['t'], actions: begin('say '), where: PANELS, help: 'say to everyone', hint: 'say' },
  { keys: ['T'], actions: begin('banner '), where: PANELS, help: 'set the banner' },
  { keys: ['a'], actions: begin('queue '), where: PANELS, help: 'queue a source', hint: 'queue' },
  { keys: ['tab'], actions: ['next-room'], where: PANELS, help: 'next room' },
  { keys: ['shift-tab'], actions: ['previous-room'], where: PANELS, manual: 'previous room' },
  { keys: ['up', 'down'], actions: move(1), where: PANELS, help: 'choose a viewer' },
  { keys: ['k', 'B'], actions: [onViewer('kick'), ban], where: PANELS, help: 'kick, ban them' },
  { keys: ['u', 'U'], actions: [...run('bans'), ...begin('unban ')], where: PANELS, help: 'list bans, unban' },
  { keys: ['V'], actions: run('invitations'), where: PANELS, help: 'show the codes' },
  { keys: ['z', 'Z'], actions: ['silence', 'unsilence'].map(onViewer), where: PANELS, help: 'silence them, undo' },
  { keys: ['m', 'M'], actions: ['toggle-chat', ...run('messages')], where: PANELS, help: 'chat panel, all lines' },
  { keys: ['c', 'C'], actions: [...begin('chat '), ...begin('slow ')], where: PANELS, help: 'chat mode, slow' },
  { keys: ['X'], actions: [clear], where: PANELS, help: 'clear the chat' },
  { keys: ['v'], actions: run('viewers'), where: PANELS, help: 'list all viewers' },
  { keys: ['w'], actions: run('status'), where: PANELS, help: 'status of all rooms' },
  { keys: ['R'], actions: run('reload'), where: PANELS, help: 'reload the settings' },
  { keys: [':'], actions: begin(''), where: PANELS, help: 'type any command', hint: 'command' },
  { keys: ['?'], actions: ['show-keys'], where: PANELS, help: 'these keys', hint: 'keys' },
  { keys: ['q'], actions: ['leave'], where: PANELS, help: 'leave the booth', hint: 'leave' },

  { keys: ['ctrl-c', 'ctrl-d'], actions: ['leave'], where: ['panels', 'sheet'], manual: 'leave the booth' },
  { keys: ['page-up', 'page-down'], actions: move(10), where: ['panels', 'sheet'], manual: 'move by ten rows' },
  { keys: ['up', 'down'], actions: move(1), where: ['sheet'], manual: 'scroll', hint: 'scroll' },
  { keys: ['escape'], actions: ['cancel'], where: ['sheet'], manual: 'close it', hint: 'closes', hintKeys: 'Esc' },

  { keys: ['enter'], actions: ['submit'], where: PROMPT, manual: 'run the command', hint: 'runs it' },
  { keys: ['escape', 'ctrl-c'], actions: ['cancel'], where: PROMPT, manual: 'cancel', hint: 'cancels', hintKeys: 'Esc' },
  { keys: ['backspace'], actions: [{ edit: eraseCharacter }], where: PROMPT },
  { keys: ['ctrl-w', 'ctrl-u'], actions: [{ edit: eraseWord }, { edit: () => '' }], where: PROMPT, manual: 'erase a word, all' },
];
