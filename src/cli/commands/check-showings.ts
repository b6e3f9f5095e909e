// The part of `check` that tells when a room's showings will be, and what is wrong with their times.

import { pino } from 'pino';
import { BackgroundTasks } from '../../screening/background-tasks.ts';
import { itemsPerShowing, type ScreeningConfig, showtimeOf } from '../../screening/config.ts';
import { forecast, type GuideEntry } from '../../screening/guide.ts';
import { MAX_OVERRUN_MS } from '../../screening/playback/countdown.ts';
import { instantOf, PlaybackEngine } from '../../screening/playback/engine.ts';
import { begin } from '../../screening/playback/reducer.ts';
import { loadProgramme } from '../../screening/programme/load.ts';
import { systemClock as clock } from '../../time/clock.ts';
import { isoTime, occurrences, repeats, spokenTime, zoneOrLocal } from '../../time/showtime.ts';
import { formatRoughly } from '../../time/timecode.ts';

export interface ShowingsReport {
  readonly timeZone: string;
  /** When the next showing starts, in ISO 8601; null if there is none to come. */
  readonly start: string | null;
  readonly summary: string;
  readonly warnings: readonly string[];
  readonly error?: string;
}

// Enough for every film of a programme to meet every showtime of a week, as a rule.
const MAX_ENTRIES = 200;
const MAX_OVERLAPS = 5;

/** Undefined for a room with no showtime. `loopIsSet` says that the host has chosen how often the programme plays. */
export async function checkShowings(config: ScreeningConfig, loopIsSet: boolean): Promise<ShowingsReport | undefined> {
  const showtime = showtimeOf(config);
  if (!showtime) return undefined;
  const timeZone = zoneOrLocal('zone' in showtime ? showtime.zone : config.timeZone);
  const nowMs = clock.epoch();
  const when = (epochMs: number): string => spokenTime(epochMs, timeZone, true);
  const { last = 0, next } = occurrences(showtime, nowMs);

  if (next === undefined) {
    // Unless the host has asked for a loop, a programme that has been through once is taken to be over.
    const [running] = await entriesOf({ ...config, loop: loopIsSet ? config.loop : 1 }, 1);
    const summary = `The showtime, ${when(last)} (${timeZone}), is in the past`;
    const advice = 'give a later one, or set loop = "forever" for a channel that has run since then';
    const verdict = running ? { warnings: [`${summary}, so the room joins late`] } : { error: `${summary}; ${advice}` };
    return { timeZone, start: null, summary, warnings: [], ...verdict };
  }

  const overlaps = new Set<string>();
  const hasEnd = config.loop !== 'forever' || showtime.kind === 'weekly' || itemsPerShowing(config) < Infinity;
  for (const { title, start, end } of repeats(showtime) && hasEnd ? await entriesOf(config, MAX_ENTRIES) : []) {
    const missed = occurrences(showtime, start + 1).next ?? Infinity;
    if (overlaps.size === MAX_OVERLAPS || (end ?? Infinity) < missed + MAX_OVERRUN_MS) continue;
    const until = end === null ? 'has no known end, and may run' : `ends on ${when(end)}, and so runs`;
    overlaps.add(`${title} ${until} into the showing of ${when(missed)}, which is skipped`);
  }
  const summary = `The next showing starts on ${when(next)} (${timeZone}), in ${formatRoughly((next - nowMs) / 1000)}`;
  return { timeZone, start: isoTime(next, timeZone), summary, warnings: [...overlaps] };
}

/** The first turns of films that a server would give if it were started now. */
async function entriesOf(config: ScreeningConfig, count: number): Promise<GuideEntry[]> {
  // Standard input can be read only once, and may be a terminal.
  if (config.sources.includes('-')) return [];
  const { signal } = new AbortController();
  const ignore = (): undefined => undefined;
  const { programme, first } = await loadProgramme(config, {
    clock,
    signal,
    logger: pino({ enabled: false }),
    seed: '',
    onFailure: ignore,
  });
  const services = { clock, signal, tasks: new BackgroundTasks(), frameTime: ignore, wake: ignore };
  const transition = begin(config, programme, first, instantOf(clock));
  const engine = new PlaybackEngine(transition, { ...services, onRequest: ignore, onFinish: ignore });
  await engine.caughtUp;
  const entries: GuideEntry[] = [];
  for await (const entry of forecast(engine.state, instantOf(clock), signal)) if (entries.push(entry) === count) break;
  return entries;
}
