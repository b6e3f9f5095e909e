import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import * as v from 'valibot';
import type { Booth } from '../../booth/booth.ts';
import type { Ffmpeg } from '../../media/ffmpeg.ts';
import { TEXT } from '../../screening/message-channel.ts';
import type { CheckCode, Rooms } from '../../screening/room-interface.ts';
import { type Demand, type DemandReport, type DownstreamMethods, HEARTBEAT_MS, wants } from '../messages.ts';
import { RoomsPublisher } from '../publisher.ts';
import { type JointRoster, RemoteRoster } from '../rosters.ts';
import { Rpc } from '../rpc.ts';
import type { Bus } from './bus.ts';
import { WireError } from './framing.ts';
import { PictureSender } from './picture-sender.ts';
import {
  checked,
  checkResult,
  type OriginMethods,
  type Policy,
  ROOM,
  SUBJECTS,
  subjectOf,
  type ToEdge,
  type ToOrigin,
  WHEREABOUTS,
} from './protocol.ts';

const EDGE_LOST_BEATS = 6;
const POLICY_BEATS = 10;

export interface OriginOptions {
  readonly bus: Bus<ToEdge, ToOrigin>;
  readonly rooms: Rooms;
  /** Holds the origin's own viewers, and is given each edge's. */
  readonly roster: JointRoster;
  readonly booth: Booth;
  readonly checkCode: CheckCode;
  readonly ffmpeg: Ffmpeg;
  readonly log: Logger;
  policy(): Policy;
}

interface KnownEdge {
  /** Begins the ids of its viewers. */
  readonly name: string;
  readonly calls: Rpc<DownstreamMethods>;
  readonly roster: RemoteRoster;
  demands: readonly Demand[];
  silentBeats: number;
}

/** Publishes the rooms on NATS. It never waits for an edge, and its work hardly grows with their number. */
export class Origin {
  readonly #options: OriginOptions;
  readonly #publisher: RoomsPublisher;
  readonly #edges = new Map<string, KnownEdge>();
  readonly #pictures = new Map<string, PictureSender>();
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS);
  #sentPolicy: Policy | undefined;
  #beats = 0;
  #edgesSeen = 0;

  constructor(options: OriginOptions) {
    const { bus, rooms, roster } = options;
    this.#options = options;
    this.#publisher = new RoomsPublisher(rooms, roster, {
      send: (message) => bus.publish(subjectOf(message), message),
      openPicture: (feed) => this.#openPicture(feed),
    });
    bus.subscribe(SUBJECTS.origin(bus.id), (message, sender) => this.#receive(message, sender, false));
    bus.subscribe(SUBJECTS.booth(bus.id), (message, sender) => this.#receive(message, sender, true));
    this.#publisher.refresh();
  }

  sendPolicy(): void {
    this.#sentPolicy = this.#options.policy();
    this.#options.bus.publish(SUBJECTS.rooms, this.#sentPolicy);
  }

  /** Has every edge read its own settings again. */
  reloadEdges(): void {
    this.#options.bus.publish(SUBJECTS.rooms, { type: 'reload' });
  }

  /** Close the bus straight after it. */
  close(): void {
    clearInterval(this.#heartbeat);
    for (const { calls } of this.#edges.values()) calls.abandon('the origin is closing');
    this.#publisher.close();
    this.#options.bus.publish(SUBJECTS.rooms, { type: 'farewell' });
  }

  #receive(message: ToOrigin, sender: string, forBooth: boolean): void {
    if (message.type === 'unknown') return;
    if (forBooth !== (message.type === 'call' && message.method === 'booth')) {
      throw new WireError('it is on the wrong subject');
    }
    if (message.type === 'farewell') return void this.#removeEdge(sender, 'an edge has left');
    const edge = this.#edges.get(sender) ?? this.#addEdge(sender);
    edge.silentBeats = 0;
    if (message.type === 'report') this.#takeReport(edge, message);
    else if (message.type === 'call' || message.type === 'reply') edge.calls.receive(message);
    else this.#publisher.submit(message, `${edge.name}-`);
  }

  #takeReport(edge: KnownEdge, report: DemandReport): void {
    edge.roster.update(report);
    if (isDeepStrictEqual(edge.demands, report.demands)) return;
    edge.demands = report.demands;
    this.#gatherDemands();
  }

  #addEdge(id: string): KnownEdge {
    const { bus, booth, checkCode, roster, log, policy } = this.#options;
    const send = (message: ToEdge): void => bus.publish(SUBJECTS.edge(id), message);
    const methods: OriginMethods = {
      booth: (line) => booth.run(checked(v.string(), line)),
      checkCode: (code, address) => checkCode(checked(TEXT, code), checked(TEXT, address)),
      follow: (token, known) => roster.follow(checked(TEXT, token), checked(WHEREABOUTS, known)),
      replay: (room) => this.#pictures.get(checked(ROOM, room))?.replay().forEach(send),
    };
    const calls = new Rpc<DownstreamMethods>(send, methods, checkResult);
    const edge = { name: `e${++this.#edgesSeen}`, calls, roster: new RemoteRoster(calls), demands: [], silentBeats: 0 };
    this.#edges.set(id, edge);
    roster.add(`${edge.name}-`, edge.roster);
    log.info({ edge: edge.name, id }, 'an edge has joined');
    send(policy());
    return edge;
  }

  #removeEdge(id: string, why: string): void {
    const edge = this.#edges.get(id);
    if (!edge) return;
    this.#edges.delete(id);
    this.#options.roster.remove(`${edge.name}-`);
    this.#options.log.info({ edge: edge.name, id }, why);
    edge.calls.abandon(why);
    this.#gatherDemands();
  }

  #beat(): void {
    // Without NATS every edge is silent. Their viewers are still waiting, and their encoders are kept ready.
    for (const [id, edge] of this.#options.bus.connected ? this.#edges : []) {
      if (++edge.silentBeats > EDGE_LOST_BEATS) this.#removeEdge(id, 'an edge has gone silent');
    }
    this.#publisher.refresh();
    // An edge is not told when a ban ends, so that no two clocks need agree.
    const isNews = !isDeepStrictEqual(this.#options.policy(), this.#sentPolicy);
    if (++this.#beats % POLICY_BEATS === 0 || isNews) this.sendPolicy();
  }

  #gatherDemands(): void {
    const demands = [...this.#edges.values()].flatMap((edge) => edge.demands);
    this.#publisher.setDemands(demands);
    for (const room of this.#pictures.keys()) if (!wants(demands, room, 'picture')) this.#pictures.delete(room);
  }

  #openPicture(feed: string): PictureSender {
    const { bus, ffmpeg, log } = this.#options;
    const publish = (message: ToEdge): void => bus.publish(SUBJECTS.picture(feed), message);
    const sender = new PictureSender(feed, ffmpeg, log.child({ room: feed }), publish);
    this.#pictures.set(feed, sender);
    return sender;
  }
}
