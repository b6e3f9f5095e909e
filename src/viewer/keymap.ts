import { MAX_VOLUME } from '../screening/config.ts';
import type { PlaybackCommand, PlaybackLevels, Player } from '../screening/playback/player.ts';
import { errorMessage } from '../terminal/safe-text.ts';
import { speedLabel } from './overlay/status-line.ts';

type Tell = (text: string) => void;
type Control = readonly [command: PlaybackCommand, describe?: (levels: PlaybackLevels) => string];

export const SHORT_SEEK_SECONDS = 5;
const LONG_SEEK_SECONDS = 60;
const VOLUME_STEP_PERCENT = 10;

/** The volume that one press of "up" or "down" gives. */
export function nextVolume(percent: number, direction: 1 | -1): number {
  return Math.max(0, Math.min(MAX_VOLUME, percent + direction * VOLUME_STEP_PERCENT));
}

function seek(seconds: number): Control {
  return [{ type: 'seek', to: { unit: 'seconds', value: seconds, relative: true } }];
}

const saySpeed = ({ speed }: PlaybackLevels): string => `Speed ${speedLabel(speed)}`;
const sayVolume = ({ volume }: PlaybackLevels): string => `Volume ${volume}%`;

const CONTROLS = new Map<string, Control>([
  [' ', [{ type: 'toggle-pause' }]],
  ['left', seek(-SHORT_SEEK_SECONDS)],
  ['right', seek(SHORT_SEEK_SECONDS)],
  ['down', seek(-LONG_SEEK_SECONDS)],
  ['up', seek(LONG_SEEK_SECONDS)],
  [',', [{ type: 'step', frames: -1 }]],
  ['.', [{ type: 'step', frames: 1 }]],
  ['[', [{ type: 'adjust-speed', direction: -1 }, saySpeed]],
  [']', [{ type: 'adjust-speed', direction: 1 }, saySpeed]],
  ['r', [{ type: 'reverse' }]],
  ['<', [{ type: 'previous' }]],
  ['>', [{ type: 'next' }]],
  ['9', [{ type: 'adjust-volume', direction: -1 }, sayVolume]],
  ['0', [{ type: 'adjust-volume', direction: 1 }, sayVolume]],
  ['m', [{ type: 'toggle-mute' }, ({ muted }) => (muted ? 'Sound off' : 'Sound on')]],
]);

export function isControl(key: string): boolean {
  return CONTROLS.has(key);
}

export function isSoundControl(key: string): boolean {
  return key === '9' || key === '0' || key === 'm';
}

/** Works the player by one key. What it cannot do, such as a seek in a live stream, it tells the viewer. */
export function control(player: Player, key: string, tell: Tell): void {
  const [command, describe] = CONTROLS.get(key) ?? [];
  if (!command) return;
  player.send(command).then(
    (levels) => describe && tell(describe(levels)),
    (error: unknown) => tell(errorMessage(error)),
  );
}
