import type { Caption } from '../../broadcast/subscription.ts';
import type { Feed, Status } from '../../screening/feed.ts';
import { type Layout, type Moment, overlay } from './compose.ts';
import { CaptionCache } from './styled-text.ts';

type Reader = (captions: readonly Caption[]) => void;

/** The viewers who have one layout. */
interface Group {
  readonly layout: Layout;
  readonly readers: Set<Reader>;
  captions: readonly Caption[];
}

const IDLE_TICK_MS = 1000;
const MIN_TICK_MS = 100;
// A tick comes just after the clock's digit turns, never just before.
const TICK_MARGIN_MS = 10;

/** Long enough to notice a line and read it twice. */
export function readingTimeMs(text: string): number {
  return Math.min(30_000, 8000 + 80 * text.length);
}

function msToNextTick({ state, position, speed, startsIn }: Status): number {
  let seconds = IDLE_TICK_MS / 1000;
  if (startsIn !== null && startsIn > 0) seconds = startsIn % 1;
  else if (state === 'playing') seconds = (speed < 0 ? position % 1 : 1 - (position % 1)) / Math.abs(speed);
  return Math.max(MIN_TICK_MS, Math.min(IDLE_TICK_MS, seconds * 1000) + TICK_MARGIN_MS);
}

/**
 * Keeps the text of one screening current for all its viewers, with one timer and one listener however many
 * they are. Captions are made once for each layout, and a viewer hears only when theirs have changed.
 */
export class CaptionUpdater {
  readonly #feed: Feed;
  readonly #announcers: ReadonlySet<Feed>;
  readonly #company: () => string;
  readonly #groups = new Map<string, Group>();
  readonly #press = new CaptionCache();
  #announcement: { readonly text: string; readonly until: number } | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `house` is the room's shared feed, whose announcements reach a private screening too. */
  constructor(feed: Feed, company: () => string, house: Feed = feed) {
    this.#feed = feed;
    this.#company = company;
    this.#announcers = new Set([feed, house]);
  }

  /** Gives `reader` the captions now and at every change, until the returned function is called. */
  read(layout: Layout, reader: Reader): () => void {
    const key = JSON.stringify(layout);
    let group = this.#groups.get(key);
    if (!group) {
      group = { layout, readers: new Set(), captions: this.#print(layout, this.#moment()) };
      if (this.#groups.size === 0) this.#start();
      this.#groups.set(key, group);
    }
    const { readers, captions } = group;
    readers.add(reader);
    reader(captions);
    return () => {
      if (!readers.delete(reader) || readers.size > 0) return;
      this.#groups.delete(key);
      if (this.#groups.size === 0) this.#stop();
    };
  }

  #start(): void {
    this.#feed.on('change', this.#refresh);
    for (const feed of this.#announcers) feed.on('announcement', this.#announce);
    this.#schedule(this.#feed.status());
  }

  #stop(): void {
    this.#feed.off('change', this.#refresh);
    for (const feed of this.#announcers) feed.off('announcement', this.#announce);
    clearTimeout(this.#timer);
  }

  #schedule(status: Status): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.#refresh, msToNextTick(status));
  }

  readonly #announce = (text: string): void => {
    this.#announcement = { text, until: performance.now() + readingTimeMs(text) };
    this.#refresh();
  };

  readonly #refresh = (): void => {
    const moment = this.#moment();
    this.#schedule(moment.status);
    this.#press.sweep();
    for (const group of this.#groups.values()) {
      const before = group.captions;
      const captions = this.#print(group.layout, moment);
      if (captions.length === before.length && captions.every((caption, i) => caption === before[i])) continue;
      group.captions = captions;
      for (const reader of group.readers) reader(captions);
    }
  };

  #moment(): Moment {
    const announcement = this.#announcement;
    return {
      status: this.#feed.status(),
      company: this.#company(),
      announcement: announcement && performance.now() < announcement.until ? announcement.text : undefined,
      subtitle: (track) => this.#feed.subtitle(track),
    };
  }

  #print(layout: Layout, moment: Moment): Caption[] {
    return overlay(layout, moment).map((sign) => this.#press.print(sign, layout.terminal));
  }
}
