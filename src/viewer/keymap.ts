import { MAX_VOLUME } from '../screening/config.ts';
import type { Player } from '../screening/playback/player.ts';
import { nextSpeed } from '../time/speed.ts';
import { speedLabel } from './overlay/status-line.ts';

type Tell = (text: string) => void;
type Control = (player: Player, tell: Tell) => void;

export const SHORT_SEEK_SECONDS = 5;
const LONG_SEEK_SECONDS = 60;
const VOLUME_STEP_PERCENT = 10;

/** The volume that one press of "up" or "down" gives. */
export function nextVolume(percent: number, direction: 1 | -1): number {
  return Math.max(0, Math.min(MAX_VOLUME, percent + direction * VOLUME_STEP_PERCENT));
}

function seek(seconds: number): Control {
  return ({ transport }) => transport.seek({ unit: 'seconds', value: seconds, relative: true });
}

function changeSpeed(direction: 1 | -1): Control {
  return ({ feed, transport }, tell) => {
    const speed = nextSpeed(feed.status().speed, direction);
    transport.setSpeed(speed);
    tell(`Speed ${speedLabel(speed)}`);
  };
}

function changeVolume(direction: 1 | -1): Control {
  return ({ transport }, tell) => {
    const next = nextVolume(transport.settings().volume, direction);
    transport.setVolume(next);
    transport.setMuted(false);
    tell(`Volume ${next}%`);
  };
}

const CONTROLS = new Map<string, Control>([
  [' ', ({ feed, transport }) => (feed.status().state === 'playing' ? transport.pause() : transport.play())],
  ['left', seek(-SHORT_SEEK_SECONDS)],
  ['right', seek(SHORT_SEEK_SECONDS)],
  ['down', seek(-LONG_SEEK_SECONDS)],
  ['up', seek(LONG_SEEK_SECONDS)],
  [',', ({ transport }) => transport.step(-1)],
  ['.', ({ transport }) => transport.step(1)],
  ['[', changeSpeed(-1)],
  [']', changeSpeed(1)],
  ['r', ({ feed, transport }) => transport.setSpeed(-feed.status().speed)],
  ['<', ({ transport }) => transport.previous()],
  ['>', ({ transport }) => transport.next()],
  ['9', changeVolume(-1)],
  ['0', changeVolume(1)],
  [
    'm',
    ({ transport }, tell) => {
      const muted = !transport.settings().muted;
      transport.setMuted(muted);
      tell(muted ? 'Sound off' : 'Sound on');
    },
  ],
]);

export function isControl(key: string): boolean {
  return CONTROLS.has(key);
}

export function isSoundControl(key: string): boolean {
  return key === '9' || key === '0' || key === 'm';
}

/** Works the player by one key. What it cannot do, such as a seek in a live stream, it tells the viewer. */
export function control(player: Player, key: string, tell: Tell): void {
  try {
    CONTROLS.get(key)?.(player, tell);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    tell(error.message);
  }
}
