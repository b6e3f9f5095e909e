import type { Caption } from '../../broadcast/interface.ts';
import type { Feed, Status } from '../../screening/feed.ts';
import type { ChatReplica } from '../chat/replica.ts';
import { ChatBudget } from './chat-budget.ts';
import { type OverlayContent, type OverlayLayout, overlay } from './compose.ts';
import { CaptionCache } from './styled-text.ts';

type CaptionListener = (captions: readonly Caption[]) => void;

/** The viewers who have one layout. */
interface LayoutGroup {
  readonly layout: OverlayLayout;
  readonly listeners: Set<CaptionListener>;
  readonly chatBudget: ChatBudget | undefined;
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
  readonly #roomFeed: Feed;
  readonly #announcers: ReadonlySet<Feed>;
  readonly #audience: () => string;
  readonly #groups = new Map<string, LayoutGroup>();
  readonly #cache = new CaptionCache();
  readonly #chat: ChatReplica | undefined;
  #announcement: { readonly text: string; readonly until: number } | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Runs while some screens wait for their budget. */
  #chatTimer: NodeJS.Timeout | undefined;

  /** `roomFeed` is the room's shared feed, whose announcements reach a private screening too. */
  constructor(feed: Feed, audience: () => string, roomFeed: Feed = feed, chat?: ChatReplica) {
    this.#chat = chat;
    this.#feed = feed;
    this.#roomFeed = roomFeed;
    this.#audience = audience;
    this.#announcers = new Set([feed, roomFeed]);
  }

  /** Gives `listener` the captions now and at every change, until the returned function is called. */
  subscribe(layout: OverlayLayout, listener: CaptionListener): () => void {
    const key = JSON.stringify(layout);
    let group = this.#groups.get(key);
    if (!group) {
      const chatBudget = this.#budgetFor(layout);
      group = { layout, listeners: new Set(), chatBudget, captions: this.#render(layout, this.#content(), chatBudget) };
      if (this.#groups.size === 0) this.#start();
      this.#groups.set(key, group);
    }
    const { listeners, captions } = group;
    listeners.add(listener);
    listener(captions);
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#groups.delete(key);
      if (this.#groups.size === 0) this.#stop();
    };
  }

  #start(): void {
    this.#feed.on('change', this.#refresh);
    this.#chat?.on('change', this.#refreshChat);
    for (const feed of this.#announcers) feed.on('announcement', this.#announce);
    this.#schedule(this.#feed.status());
  }

  #stop(): void {
    this.#feed.off('change', this.#refresh);
    this.#chat?.off('change', this.#refreshChat);
    for (const feed of this.#announcers) feed.off('announcement', this.#announce);
    clearTimeout(this.#timer);
    clearTimeout(this.#chatTimer);
  }

  #schedule(status: Status): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.#refresh, msToNextTick(status));
  }

  /** Screens of one size share a budget, so that it outlasts a change of layout and a huge screen delays no other. */
  #budgetFor({ chat, screen }: OverlayLayout): ChatBudget | undefined {
    if (!chat || !this.#chat) return undefined;
    for (const { layout, chatBudget } of this.#groups.values()) {
      if (chatBudget && layout.screen.cols === screen.cols && layout.screen.rows === screen.rows) return chatBudget;
    }
    return new ChatBudget(this.#chat, performance.now());
  }

  readonly #announce = (text: string): void => {
    this.#announcement = { text, until: performance.now() + readingTimeMs(text) };
    this.#refresh();
  };

  readonly #refresh = (): void => {
    this.#schedule(this.#feed.status());
    this.#cache.sweep();
    this.#redraw('all');
  };

  readonly #refreshChat = (): void => this.#redraw('chat');

  #redraw(which: 'all' | 'chat'): void {
    const [content, nowMs] = [this.#content(), performance.now()];
    const budgets = new Set([...this.#groups.values()].flatMap(({ chatBudget }) => chatBudget ?? []));
    const advanced = new Set([...budgets].filter((budget) => budget.advance(nowMs)));
    const waitMs = Math.min(...[...budgets].map((budget) => budget.waitMs(nowMs) || Infinity));
    clearTimeout(this.#chatTimer);
    if (waitMs < Infinity) this.#chatTimer = setTimeout(this.#refreshChat, Math.max(MIN_TICK_MS, waitMs));
    for (const group of this.#groups.values()) {
      const { layout, chatBudget, captions: before } = group;
      const chatMoved = chatBudget && advanced.has(chatBudget);
      if (which === 'chat' && !chatMoved) continue;
      const captions = this.#render(layout, content, chatBudget);
      if (captions.length === before.length && captions.every((caption, i) => caption === before[i])) continue;
      if (chatMoved) chatBudget.charge(before, captions);
      group.captions = captions;
      for (const listener of group.listeners) listener(captions);
    }
  }

  #content(): OverlayContent {
    const announcement = this.#announcement;
    return {
      status: this.#feed.status(),
      audience: this.#audience(),
      announcement: announcement && performance.now() < announcement.until ? announcement.text : undefined,
      banner: this.#roomFeed.channel.latest('banner')?.text ?? undefined,
      showtime: this.#roomFeed.channel.latest('guide')?.showtime ?? undefined,
      nextFilm: this.#roomFeed.channel.latest('guide')?.next[0]?.title,
      subtitle: (track) => this.#feed.subtitle(track),
    };
  }

  #render(layout: OverlayLayout, content: OverlayContent, chatBudget: ChatBudget | undefined): Caption[] {
    return overlay(layout, { ...content, chat: chatBudget?.content }).map((run) =>
      this.#cache.captionFor(run, layout.terminal),
    );
  }
}
