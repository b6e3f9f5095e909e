import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Booth } from '../../booth/booth.ts';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import { TEXT } from '../../screening/message-channel.ts';
import type { CheckCode } from '../../screening/room-interface.ts';
import { FOLLOW_WAIT_MS, type FollowViewer } from '../../viewer/phone-pairing.ts';
import type { Roster } from '../../viewer/roster-interface.ts';
import { type Demand, type DownstreamMethods, HEARTBEAT_MS, type SoundMessage, wants } from '../messages.ts';
import { RemoteRooms, remoteBooth } from '../remote-rooms.ts';
import { Rpc } from '../rpc.ts';
import type { Bus } from './bus.ts';
import { PictureReceiver } from './picture-receiver.ts';
import {
  checked,
  checkResult,
  type OriginMethods,
  type Policy,
  SUBJECTS,
  type ToEdge,
  type ToOrigin,
  WHEREABOUTS,
} from './protocol.ts';

// Counted in beats and not by the clock, so that a stall of this process is not blamed on the origin.
const ORIGIN_LOST_BEATS = 3;
const CALL_TIMEOUT_MS = 5000;

const INTERRUPTED = 'The connection to the projection room is lost. The film will go on as soon as it is back.';
const NO_PRIVATE = 'This server is an edge: it relays the shared screening, and has no private ones';
const NO_ORIGIN = 'no origin is heard';

/** The rooms and the booth of whichever origin is heard on NATS. It keeps to one until that falls silent. */
export class Edge extends EventEmitter<{ policy: [Policy]; reload: [] }> {
  readonly rooms: RemoteRooms;
  readonly booth: Booth;
  /** This edge's own viewers, once its listeners exist. */
  roster: Roster | undefined;
  readonly #bus: Bus<ToOrigin, ToEdge>;
  readonly #log: Logger;
  readonly #calls: Rpc<OriginMethods>;
  readonly #ffmpeg: Ffmpeg;
  readonly #pictures = new Map<string, PictureReceiver>();
  /** Holds the way to unsubscribe from each room's sound. */
  readonly #sounds = new Map<string, () => void>();
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
  #origin: string | undefined;
  #rival: string | undefined;
  #reportedRival: string | undefined;
  #silentBeats = 0;
  #closed = false;

  constructor(bus: Bus<ToOrigin, ToEdge>, ffmpeg: Ffmpeg, log: Logger) {
    super();
    const methods: DownstreamMethods = {
      viewers: async () => (await this.roster?.list()) ?? [],
      kick: async (id, reason) => (await this.roster?.kick(checked(TEXT, id), checked(TEXT, reason))) ?? false,
      follow: async (token, known) =>
        (await this.roster?.follow(checked(TEXT, token), checked(WHEREABOUTS, known))) ?? null,
    };
    this.#bus = bus;
    this.#ffmpeg = ffmpeg;
    this.#log = log;
    this.#calls = new Rpc((message) => this.#send(message), methods, checkResult);
    this.booth = remoteBooth(this.#calls);
    this.rooms = new RemoteRooms({
      log,
      submit: (message) => this.#send(message),
      onDemand: () => this.#report(),
      openPrivate: () => Promise.reject(new Error(NO_PRIVATE)),
    });
    for (const subject of [SUBJECTS.edge(bus.id), SUBJECTS.rooms, SUBJECTS.allEdges])
      bus.subscribe(subject, this.#receive);
  }

  readonly checkCode: CheckCode = (code, address) => this.#calls.call('checkCode', [code, address], CALL_TIMEOUT_MS);

  readonly follow: FollowViewer = (token, known) =>
    this.#calls.call('follow', [token, known], FOLLOW_WAIT_MS + CALL_TIMEOUT_MS);

  /** Why there is no film to be had here just now, if there is none. */
  get problem(): string | undefined {
    if (this.#origin !== undefined) return undefined;
    return this.#bus.connected ? NO_ORIGIN : 'NATS cannot be reached';
  }

  async close(): Promise<void> {
    clearInterval(this.#heartbeat);
    this.#send({ type: 'farewell' });
    this.#origin = undefined;
    this.#closed = true;
    this.#subscribeTo([]);
    this.#calls.abandon('the edge is closing');
    await this.#bus.close();
  }

  readonly #receive = (message: ToEdge, sender: string): void => {
    const found = this.#origin === undefined && message.type === 'rooms';
    if (found) this.#origin = sender;
    if (sender === this.#origin) this.#handle(message);
    else if (message.type === 'rooms') this.#rival ??= sender;
    if (!found) return;
    this.#log.info({ origin: sender }, 'following the origin');
    this.#report();
    // The decoders have been kept, so the picture is back without waiting for ffmpeg to start.
    for (const receiver of this.#pictures.values()) receiver.startAfresh();
  };

  #handle(message: ToEdge): void {
    this.#silentBeats = 0;
    this.#reportRival();
    if (message.type === 'picture' || message.type === 'still') this.#pictures.get(message.feed)?.receive(message);
    else if (message.type === 'sound') this.#receiveSound(message);
    else if (message.type === 'call' || message.type === 'reply') this.#calls.receive(message);
    else if (message.type === 'policy') this.emit('policy', message);
    else if (message.type === 'reload') this.emit('reload');
    else if (message.type === 'farewell') this.#loseOrigin('the origin has closed');
    else if (message.type !== 'unknown') this.rooms.receive(message);
  }

  /** The sound is due when its picture has been through the codecs. */
  #receiveSound(message: SoundMessage): void {
    const { feed, times } = message;
    const lagMs = this.#pictures.get(feed)?.lagMs ?? 0;
    this.rooms.receive({ ...message, times: times && { ...times, dueMs: times.dueMs + lagMs } });
  }

  /** Told only once both have spoken in turn: an origin that has restarted is heard before the old one is given up. */
  #reportRival(): void {
    if (this.#rival === undefined || this.#rival === this.#reportedRival) return;
    this.#reportedRival = this.#rival;
    const advice = 'unless it is a standby, give it its own --nats-subject';
    this.#log.warn({ origin: this.#rival }, `ignoring a second origin; ${advice}`);
  }

  #send(message: ToOrigin): void {
    const subject = message.type === 'call' && message.method === 'booth' ? SUBJECTS.booth : SUBJECTS.origin;
    if (this.#origin !== undefined) this.#bus.publish(subject(this.#origin), message);
    else this.#calls.abandon(NO_ORIGIN);
  }

  /** The edge subscribes before it tells the origin, so that the first frame is not missed. */
  #report(): void {
    if (this.#closed) return;
    const report = this.rooms.report(this.roster);
    const opened = this.#subscribeTo(report.demands);
    this.#send(report);
    for (const receiver of opened) receiver.startAfresh();
  }

  /** Takes only the pictures and sounds that someone here wants. Gives the receivers that are new. */
  #subscribeTo(demands: readonly Demand[]): PictureReceiver[] {
    for (const [room, receiver] of this.#pictures) {
      if (!wants(demands, room, 'picture') && this.#pictures.delete(room)) receiver.close();
    }
    for (const [room, unsubscribe] of this.#sounds) {
      if (!wants(demands, room, 'sound') && this.#sounds.delete(room)) unsubscribe();
    }
    for (const { feed } of demands.filter(({ feed, sound }) => sound && !this.#sounds.has(feed))) {
      this.#sounds.set(feed, this.#bus.subscribe(SUBJECTS.sound(feed), this.#receive));
    }
    const opened = demands.filter(({ feed, picture }) => picture && !this.#pictures.has(feed));
    return opened.map(({ feed }) => this.#openPicture(feed));
  }

  #openPicture(room: string): PictureReceiver {
    const receiver = new PictureReceiver({
      ffmpeg: this.#ffmpeg,
      log: this.#log.child({ room }),
      drained: () => this.#bus.drained(),
      subscribe: () => this.#bus.subscribe(SUBJECTS.picture(room), this.#receive),
      replay: () => this.#calls.call('replay', [room], CALL_TIMEOUT_MS),
      show: (frame) => this.rooms.feed(room)?.show(frame),
    });
    this.#pictures.set(room, receiver);
    return receiver;
  }

  #beat(): void {
    if (this.#origin !== undefined && ++this.#silentBeats > ORIGIN_LOST_BEATS)
      this.#loseOrigin('the origin has gone silent');
    this.#report();
    for (const receiver of this.#pictures.values()) receiver.beat();
  }

  #loseOrigin(why: string): void {
    this.#log.warn({ origin: this.#origin }, why);
    this.#origin = undefined;
    this.#rival = undefined;
    this.#calls.abandon(why);
    this.rooms.interrupt(INTERRUPTED);
  }
}
