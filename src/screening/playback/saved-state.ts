// What is kept of playback over a restart, and how it is taken up again.
import { createHash } from 'node:crypto';
import * as v from 'valibot';
import { repeats } from '../../time/showtime.ts';
import { type ScreeningConfig, showtimeOf } from '../config.ts';
import { cueShowing, EVENING_MS, setCountdown, startIfDue, waitUntil } from './countdown.ts';
import { type Instant, isOpening, type PlaybackState, placeOf, secondsToShowtime, segmentOf } from './state.ts';
import { type Draft, jump, rewind, setMode, setSpeed } from './transitions.ts';

const number = v.pipe(v.number(), v.finite());
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const within = (least: number, most: number): v.GenericSchema<number> =>
  v.pipe(number, v.minValue(least), v.maxValue(most));
const text = v.nullable(v.string());

/** What commands have set. Each is kept only where it differs from the settings, so that a change of those counts. */
const OVERRIDES = v.object({
  speed: v.optional(v.union([within(-4, -0.25), within(0.25, 4)])),
  loop: v.optional(v.union([v.pipe(count, v.minValue(1)), v.literal('forever')])),
  volume: v.optional(within(0, 200)),
  muted: v.optional(v.boolean()),
  track: v.optional(text),
  audio: v.optional(v.string()),
  banner: v.optional(text),
});

/** One room in the state file. Sources that are not texts, such as an API's buffers, are left out. */
export const SAVED_PLAYBACK = v.object({
  savedAtMs: number,
  /** The showtime or schedule that was in force, as JSON. */
  showtime: v.string(),
  /** A digest of the settings that said what to play. */
  programme: v.optional(v.string()),
  seed: v.string(),
  round: v.pipe(v.number(), v.safeInteger()),
  queued: v.array(v.object({ source: v.string(), title: v.optional(v.string()) })),
  source: text,
  index: count,
  /** The film was reached by going past the end of the programme. */
  wraps: v.optional(v.boolean()),
  position: number,
  mode: v.picklist(['playing', 'paused', 'stopped', 'waiting']),
  finished: v.boolean(),
  passes: count,
  played: count,
  /** While waiting: when the showing is due. Both of these are in milliseconds since 1970. */
  dueMs: v.optional(number),
  shownUntilMs: v.optional(number),
  marks: v.array(v.object({ source: v.string(), in: v.nullable(number), out: v.nullable(number) })),
  overrides: OVERRIDES,
});

export type SavedPlayback = v.InferOutput<typeof SAVED_PLAYBACK>;

const showtimeText = (config: ScreeningConfig): string => JSON.stringify(showtimeOf(config) ?? null);

function programmeDigest({ sources, loop }: ScreeningConfig): string {
  const named = sources.filter((source) => typeof source === 'string');
  return createHash('sha256')
    .update(JSON.stringify([named, loop]))
    .digest('hex')
    .slice(0, 16);
}

/** `configured` holds the values that the settings alone would give. */
export function savedStateOf(
  state: PlaybackState,
  configured: Partial<PlaybackState>,
  seed: string,
  now: Instant,
): SavedPlayback {
  const { mode, finished, passes, played, shownUntilMs, search } = state;
  const { programme, index, item } = state.programme.resolve(placeOf(state));
  const { source } = item;
  const startsIn = secondsToShowtime(state, now);
  const keys = Object.keys(OVERRIDES.entries) as (keyof SavedPlayback['overrides'])[];
  return {
    ...{ savedAtMs: now.epochMs, showtime: showtimeText(state.config), seed, round: programme.round },
    programme: programmeDigest(state.config),
    wraps: state.current.wraps,
    queued: programme.queued.flatMap(({ source, title }) => (typeof source === 'string' ? [{ source, title }] : [])),
    source: typeof source === 'string' ? source : null,
    position: isOpening(state) ? (search?.resume?.position ?? 0) : segmentOf(state, now.ms).position,
    ...{ index, mode, finished, passes, played, shownUntilMs },
    dueMs: startsIn === null ? undefined : 1000 * Math.round(now.epochMs / 1000 + startsIn),
    marks: [...state.marks].flatMap(([source, marks]) => (typeof source === 'string' ? [{ source, ...marks }] : [])),
    overrides: Object.fromEntries(keys.flatMap((key) => (state[key] === configured[key] ? [] : [[key, state[key]]]))),
  };
}

/** The draft has the saved film loaded, or the next that plays if that one has gone. */
export function restore(draft: Draft, saved: SavedPlayback): void {
  const { config, current, now } = draft;
  const showtime = showtimeOf(config);
  Object.assign(draft, saved.overrides, { marks: new Map(saved.marks.map(({ source, ...marks }) => [source, marks])) });
  setSpeed(draft, draft.speed);
  const isSameShowtime = saved.showtime === showtimeText(config);
  const isSameFilm = saved.source === null ? current.index === saved.index : current.source === saved.source;
  if (isSameShowtime || showtime?.kind === 'weekly') draft.shownUntilMs = saved.shownUntilMs;
  draft.current = { ...current, wraps: saved.wraps === true };

  // A place in another programme means nothing, and one that has ended does not end a new one.
  const isOtherProgramme = saved.programme !== programmeDigest(config) && (!isSameFilm || saved.finished);
  // A showing that was cut off hours ago is not taken up in the middle of the night: it is given again, whole.
  const isStale = repeats(showtime) && saved.mode === 'playing' && now.epochMs - saved.savedAtMs > EVENING_MS;
  // As in a reload, a showing that is on outlasts a change to the schedule.
  const outlasts = !saved.finished && (!showtime || (showtime.kind === 'weekly' && saved.showtime !== 'null'));
  if (saved.mode !== 'waiting' && !isOtherProgramme && !isStale && (isSameShowtime || outlasts)) {
    Object.assign(draft, { passes: saved.passes, played: saved.played, finished: saved.finished });
    setMode(draft, saved.mode);
    if (isSameFilm && current.film.seekable) jump(draft, saved.position);
    return;
  }

  draft.finished = saved.finished && isSameFilm;
  if (isOtherProgramme && !isSameFilm) rewind(draft);
  else if (saved.mode !== 'waiting' || (saved.index === 0 && current.index > 0)) cueShowing(draft);
  if (saved.mode === 'waiting' && isSameShowtime && showtime?.kind === 'after') {
    waitUntil(draft, 'epochMs', saved.dueMs ?? 0);
    startIfDue(draft);
  } else setCountdown(draft);
}
