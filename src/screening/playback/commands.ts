// What each command does to the state. One that cannot be done throws a `RangeError` that says why.

import { SAME_TIME } from '../../media/decode/timeline.ts';
import { audioNamed } from '../../media/sound/tracks.ts';
import { safeText } from '../../terminal/safe-text.ts';
import { checkSpeed, nextSpeed } from '../../time/speed.ts';
import { formatTime, resolveTime, type TimeSpec } from '../../time/timecode.ts';
import { MAX_VOLUME } from '../config.ts';
import type { Marks } from '../programme/in-out-marks.ts';
import type { Segment } from '../segment.ts';
import { backToWaiting } from './countdown.ts';
import type { PlaybackCommand } from './interface.ts';
import { marksOf, placeOf, segmentOf, speedOf, startOf } from './state.ts';
import { type Draft, goTo, jump, keepWithinMarks, rewind, setMode, setSpeed } from './transitions.ts';

/** The time of the frame that lies so many frames from a segment's position, if it has been decoded. */
export type FrameTimeLookup = (segment: Segment, frames: number) => number | undefined;

export class UnknownTrackError extends RangeError {
  readonly tracks: readonly string[];

  constructor(kind: 'subtitle' | 'sound', name: string, tracks: readonly string[]) {
    super(`no ${kind} track "${safeText(name)}": this film has ${tracks.join(', ') || 'none'}`);
    this.tracks = tracks;
  }
}

const VOLUME_STEP_PERCENT = 10;

/** The commands that depend on which film is showing. They wait while the next one opens. */
export const FILM_COMMANDS: ReadonlySet<string> = new Set<PlaybackCommand['type']>([
  'seek',
  'step',
  'speed',
  'adjust-speed',
  'reverse',
  'mark',
  'subtitles',
  'audio',
]);

/** Throws for an argument that is wrong in any state, so that its sender hears at once. */
export function checkCommand(command: PlaybackCommand): void {
  if (command.type === 'speed') checkSpeed(command.speed);
  if (command.type === 'seek') resolveTime(command.to, { fps: 1, duration: 1 });
  if (command.type === 'step' && !Number.isInteger(command.frames)) {
    throw new RangeError(`${command.frames} is not a whole number of frames`);
  }
  if (command.type === 'volume' && !(command.percent >= 0 && command.percent <= MAX_VOLUME)) {
    throw new RangeError(`${command.percent} is not a volume: use 0 to ${MAX_VOLUME}`);
  }
  if (
    command.type === 'loop' &&
    command.times !== 'forever' &&
    !(Number.isInteger(command.times) && command.times >= 1)
  ) {
    throw new RangeError(`${command.times} is not a number of times: use 1 or more, or forever`);
  }
}

type Handler<Command> = (draft: Draft, command: Command, frameTime: FrameTimeLookup) => void;

const HANDLERS: { readonly [Type in PlaybackCommand['type']]: Handler<PlaybackCommand & { type: Type }> } = {
  play,
  pause,
  'toggle-pause': (draft) => (draft.mode === 'playing' ? pause(draft) : play(draft)),
  stop(draft) {
    setMode(draft, 'stopped');
    backToStart(draft);
  },
  restart(draft) {
    backToStart(draft);
    play(draft);
  },
  wait: backToWaiting,
  banner: (draft, { text }) => Object.assign(draft, { banner: text }),
  next: (draft) => goTo(draft, placeOf(draft) + 1, 1),
  previous: (draft) => goTo(draft, placeOf(draft) - 1, -1),
  seek: (draft, { to, fast = false }) => seek(draft, positionAt(draft, to), fast),
  step(draft, { frames }, frameTime) {
    needSeekable(draft);
    setMode(draft, 'paused');
    const segment = segmentOf(draft, draft.now.ms);
    const { film, position } = segment;
    seek(draft, frameTime(segment, frames) ?? (Math.floor((position + SAME_TIME) * film.fps) + frames) / film.fps);
  },
  speed: (draft, { speed }) => changeSpeed(draft, speed),
  'adjust-speed': (draft, { direction }) => changeSpeed(draft, nextSpeed(speedOf(draft), direction)),
  reverse: (draft) => changeSpeed(draft, -speedOf(draft)),
  mark: (draft, { which, at }) => setMarks(draft, { ...marksOf(draft), [which]: at && positionAt(draft, at) }),
  loop: (draft, { times }) => Object.assign(draft, { loop: times, passes: 0 }),
  subtitles: (draft, { track }) => Object.assign(draft, { track: track === null ? null : trackNamed(draft, track) }),
  audio(draft, { track }) {
    const { audio = [] } = draft.current.film;
    draft.audio = audioNamed(audio, track)?.id;
    const ids = audio.map(({ id }) => id);
    if (draft.audio === undefined) throw new UnknownTrackError('sound', track, ids);
  },
  volume: (draft, { percent }) => Object.assign(draft, { volume: percent }),
  'adjust-volume'(draft, { direction }) {
    draft.volume = Math.max(0, Math.min(MAX_VOLUME, draft.volume + direction * VOLUME_STEP_PERCENT));
    draft.muted = false;
  },
  mute: (draft, { muted }) => Object.assign(draft, { muted }),
  'toggle-mute': (draft) => Object.assign(draft, { muted: !draft.muted }),
};

export function applyCommand(draft: Draft, command: PlaybackCommand, frameTime: FrameTimeLookup): void {
  // TypeScript cannot see that the handler and the command are of the same type.
  (HANDLERS[command.type] as Handler<PlaybackCommand>)(draft, command, frameTime);
}

function play(draft: Draft): void {
  if (draft.finished) rewind(draft);
  setMode(draft, 'playing');
}

function pause(draft: Draft): void {
  if (draft.mode !== 'stopped') setMode(draft, 'paused');
}

function backToStart(draft: Draft): void {
  if (draft.current.film.seekable) jump(draft, startOf(draft, draft.current).position);
}

function seek(draft: Draft, position: number, fast = false): void {
  draft.finished = false;
  if (draft.mode === 'stopped') setMode(draft, 'paused');
  jump(draft, position, fast);
}

function changeSpeed(draft: Draft, speed: number): void {
  if (speed !== 1) needSeekable(draft);
  setSpeed(draft, speed);
}

function setMarks(draft: Draft, marks: Marks): void {
  const { source, film, duration } = draft.current;
  const [from, to] = [marks.in ?? 0, marks.out ?? duration ?? Infinity];
  if (to - from < 1 / film.fps - SAME_TIME) {
    throw new RangeError(`in (${formatTime(from)}) must come before out (${formatTime(to)})`);
  }
  draft.marks = new Map(draft.marks).set(source, marks);
  keepWithinMarks(draft);
}

/** Letter case is ignored. */
function trackNamed({ current }: Draft, name: string): string {
  const ids = current.film.subtitles.map(({ id }) => id);
  const id = ids.find((each) => each.toLowerCase() === name.toLowerCase());
  if (id === undefined) throw new UnknownTrackError('subtitle', name, ids);
  return id;
}

function needSeekable({ current }: Draft): void {
  if (!current.film.seekable) throw new RangeError('a live stream can only be played as it comes');
}

/** A relative time stops at the film's ends; any other beyond them is a mistake. */
function positionAt(draft: Draft, time: TimeSpec): number {
  needSeekable(draft);
  const { film, duration } = draft.current;
  const seconds = resolveTime(time, { fps: film.fps, duration }, segmentOf(draft, draft.now.ms).position);
  if (!time.relative && duration !== undefined && seconds > duration + SAME_TIME) {
    throw new RangeError(`${formatTime(seconds)} is past the end of the film, at ${formatTime(duration)}`);
  }
  return Math.max(0, Math.min(seconds, duration ?? Infinity));
}
