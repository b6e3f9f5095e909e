import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Frame } from '../media/frame.ts';
import { framesOf } from '../media/sound/mp3-format.ts';
import { BaseFeed, BLANK_STATUS, type Feed, type SoundListener, type Status } from '../screening/feed.ts';
import { MAX_TRACKS, type RoomMessage } from '../screening/message-channel.ts';
import { SoundFanOut } from '../screening/sound/fan-out.ts';
import { RecentMinimum } from '../time/recent-minimum.ts';
import type { Demand, SoundMessage } from './messages.ts';

// The picture outlasts its last viewer by this much, so that visitors who come and go do not restart codecs.
const LINGER_MS = 2000;
// A position or a countdown that is this far from where time would have taken it has been moved.
const JUMP_SECONDS = 0.5;
// Another origin has another clock, so the difference is soon learnt anew.
const CLOCK_EPOCH_MS = 1000;

/** A feed that runs somewhere else. Time is counted from each message's arrival, so no two clocks need agree. */
export class RemoteFeed extends BaseFeed implements Feed {
  readonly #id: string;
  readonly #onDemand: () => void;
  readonly #listeners = new SoundFanOut(() => this.#onDemand());
  /** This clock less the sender's, on the quickest message. */
  readonly #clockOffsetMs = new RecentMinimum(CLOCK_EPOCH_MS);
  readonly #tracks = new Set<string>();
  #frame: Frame | undefined;
  #status = BLANK_STATUS;
  #statusAtMs = 0;
  #cues: RoomMessage<'state'>['cues'] = [];
  #watchers = 0;
  #wantsPicture = false;
  #linger: NodeJS.Timeout | undefined;

  /** `onDemand` is called when `demand` has changed. */
  constructor(id: string, log: Logger, onDemand: () => void) {
    super(log);
    this.#id = id;
    this.#onDemand = onDemand;
  }

  get frame(): Frame | undefined {
    return this.#frame;
  }

  get demand(): Demand {
    const sound = { sound: this.#listeners.size > 0, soundLeadMs: this.#listeners.leadMs };
    return { feed: this.#id, picture: this.#wantsPicture, ...sound, tracks: [...this.#tracks] };
  }

  status(): Status {
    return advance(this.#status, (performance.now() - this.#statusAtMs) / 1000);
  }

  subtitle(track: string): string {
    if (!this.#tracks.has(track) && this.#tracks.size < MAX_TRACKS && this.#status.tracks.includes(track)) {
      this.#tracks.add(track);
      this.#onDemand();
    }
    return this.#cues.find((cue) => cue.track === track)?.text ?? '';
  }

  watch(): () => void {
    clearTimeout(this.#linger);
    this.#watchers++;
    this.#wantPicture(true);
    let watching = true;
    return () => {
      if (watching && --this.#watchers === 0) {
        this.#linger = setTimeout(() => this.#wantPicture(false), LINGER_MS).unref();
      }
      watching = false;
    };
  }

  listen(listener: SoundListener, leadMs = 0): () => void {
    return this.#listeners.add(listener, leadMs);
  }

  receive(message: RoomMessage): void {
    if (message.type === 'state') this.#update(message);
    else this.channel.publish(message);
  }

  /** The picture has come the same way, so only what this message took beyond the usual makes it late. */
  play({ bytes, times }: SoundMessage): void {
    const nowMs = performance.now();
    if (times) this.#clockOffsetMs.note(nowMs - times.sentMs, nowMs);
    const aheadMs = times && times.dueMs + this.#clockOffsetMs.value - nowMs;
    for (const frame of framesOf(bytes)) this.#listeners.send(frame, aheadMs);
  }

  show(frame: Frame): void {
    if (!this.#wantsPicture) return;
    this.#frame = frame;
    this.emit('frame', frame);
  }

  /** Holds still under a notice, until the next state arrives. */
  interrupt(notice: string): void {
    this.#update({ type: 'state', status: { ...this.status(), state: 'paused', startsIn: null, notice }, cues: [] });
  }

  protected state(): RoomMessage<'state'> {
    return { type: 'state', status: this.status(), cues: this.#cues };
  }

  /** Every heartbeat brings a state, but only one that holds news is published. */
  #update(state: RoomMessage<'state'>): void {
    const { status, cues } = state;
    const changed = isNews(this.status(), status) || !isDeepStrictEqual(cues, this.#cues);
    this.#status = status;
    this.#statusAtMs = performance.now();
    this.#cues = cues;
    for (const track of this.#tracks) if (!status.tracks.includes(track)) this.#tracks.delete(track);
    if (changed) this.channel.publish(state);
  }

  #wantPicture(wanted: boolean): void {
    if (wanted === this.#wantsPicture) return;
    this.#wantsPicture = wanted;
    if (!wanted) {
      this.#frame = undefined;
      this.#tracks.clear();
    }
    this.#onDemand();
  }
}

/** The status some seconds after it was true, if nothing but time has passed. */
function advance(status: Status, seconds: number): Status {
  if (status.startsIn !== null) return { ...status, startsIn: Math.max(0, status.startsIn - seconds) };
  if (status.state !== 'playing') return status;
  const position = Math.max(0, status.position + seconds * status.speed);
  return { ...status, position: Math.min(position, status.duration ?? position) };
}

/** Whether a status differs from the expected one by more than the jitter of its carrier. */
function isNews(expected: Status, status: Status): boolean {
  const timeless = (it: Status): string => JSON.stringify({ ...it, position: 0, startsIn: 0 });
  const moving = status.state === 'playing' || status.state === 'waiting';
  const tolerance = moving ? JUMP_SECONDS * Math.max(1, Math.abs(status.speed)) : 0;
  return (
    timeless(expected) !== timeless(status) ||
    Math.abs(expected.position - status.position) > tolerance ||
    Math.abs((expected.startsIn ?? 0) - (status.startsIn ?? 0)) > JUMP_SECONDS
  );
}
