import { isIPv6 } from 'node:net';
import { sshArguments, telnetLine } from '../../terminal/join-lines.ts';
import { safeText } from '../../terminal/safe-text.ts';
import { soundLines } from '../../terminal/sound-lines.ts';
import { formatCountdown, formatTime } from '../../time/timecode.ts';
import type { PublicEndpoints, ViewerScreening, WebRoom } from '../interface.ts';
import { originOf, type RequestHost } from './request.ts';

/** The page's words that change, each by the name of its place. They are text, never markup. */
export type Slots = Readonly<Record<string, string>>;

/** What a chat program or a social network shows for a link. */
export interface LinkPreview {
  readonly title: string;
  readonly description: string;
  readonly imageUrl: string;
}

export const MOTTO = 'One film, live, in every terminal';
const IN_THE_LOBBY = { page: 'Matinee', eyebrow: 'In the lobby', film: 'Choose a room', time: '', progress: '0' };
const MAX_TITLE_CHARS = 200;
/** The films to come that the page lists. */
export const GUIDE_ROWS = [0, 1, 2, 3, 4] as const;
const STATES = { playing: 'Now showing', paused: 'Paused', stopped: 'Stopped', waiting: 'Coming up' } as const;

function timeOf({ startsIn, position, duration }: WebRoom['status']): string {
  if (startsIn !== null) return `Starts in ${formatCountdown(startsIn)}`;
  return duration === null ? 'Live' : `${formatTime(position)} of ${formatTime(duration)}`;
}

/** A time is in UTC here, and the page's script puts it into the reader's zone. Both are empty for an unused row. */
function guideRow({ next = [] }: Pick<WebRoom, 'next'>, row: number): Slots {
  const { title = '', start } = next[row] ?? {};
  const time = start === undefined ? '' : new Date(start).toISOString().replace(/:[\d.]+Z$/, 'Z');
  return { [`next${row}`]: safeText(title.slice(0, MAX_TITLE_CHARS)), [`start${row}`]: time };
}

function filmSlots(status: WebRoom['status']): Record<'film' | 'time' | 'progress', string> {
  return {
    film: safeText(status.title.slice(0, MAX_TITLE_CHARS)),
    time: timeOf(status),
    progress: status.duration && status.startsIn === null ? (status.position / status.duration).toFixed(3) : '0',
  };
}

/** What one viewer is watching. Undefined is the lobby. */
export function viewerSlots(screening: ViewerScreening | undefined): Slots {
  if (!screening) return IN_THE_LOBBY;
  const slots = filmSlots(screening.status);
  const eyebrow = STATES[screening.status.state] + (screening.private ? ' · Your own screening' : '');
  return { ...slots, page: `${slots.film} · Matinee`, eyebrow, audience: '' };
}

function describe({ name, title, viewers, status, next, locked }: WebRoom): Slots {
  const unless = (text: string): string => (locked ? '' : text);
  return {
    ...guideRow({ next }, 0),
    heading: safeText((title ?? name).slice(0, MAX_TITLE_CHARS)),
    state: locked ? 'Private' : STATES[status.state],
    ...filmSlots(status),
    time: unless(timeOf(status)),
    audience: unless(`${viewers.toLocaleString('en')} watching`),
  };
}

/** What a link to the room needs behind its path. */
export function inviteQuery(room: WebRoom | undefined): string {
  return room?.code ? `?invite=${room.code}` : '';
}

/** What is on at one moment, worded once for every page that is open. */
export class PageFields {
  readonly rooms: readonly WebRoom[];
  readonly names: readonly string[];
  readonly publicEndpoints: PublicEndpoints;
  /** Each room's words, as `NAME.film`. */
  readonly #listings: Slots;

  constructor(rooms: readonly WebRoom[], publicEndpoints: PublicEndpoints) {
    this.rooms = rooms;
    this.names = rooms.map(({ name }) => name);
    this.publicEndpoints = publicEndpoints;
    const listing = (room: WebRoom): string[][] =>
      Object.entries(describe(room)).map(([slot, text]) => [`${room.name}.${slot}`, text]);
    this.#listings = Object.fromEntries(rooms.flatMap(listing));
  }

  /** The room of that name, or else one whose code was given, or else the first that is open. */
  room(name: string | undefined): WebRoom | undefined {
    const { rooms } = this;
    const named = rooms.find((room) => room.name === name);
    return named ?? rooms.find(({ code }) => code) ?? rooms.find(({ locked }) => !locked) ?? rooms[0];
  }

  slots(room: WebRoom | undefined, requestHost: RequestHost): Slots {
    const listed = (slot: string): string => this.#listings[`${room?.name}.${slot}`] ?? '';
    const several = this.rooms.length > 1;
    const film = room ? listed('film') : 'Nothing is on yet';
    return {
      ...(several && this.#listings),
      ...this.#commands(room, requestHost),
      ...Object.assign({}, ...GUIDE_ROWS.map((row) => guideRow(room ?? {}, row))),
      page: `${film} · Matinee`,
      eyebrow: several || room?.title ? `${listed('state')} · ${listed('heading')}` : listed('state'),
      film,
      time: listed('time'),
      progress: listed('progress') || '0',
      audience: listed('audience'),
    };
  }

  /** A link may be pasted anywhere with its code, so the preview of a room that is not open to all names nothing. */
  preview(room: WebRoom | undefined, requestHost: RequestHost): LinkPreview {
    const origin = this.publicEndpoints.url ?? originOf(requestHost);
    if (!room?.listed) return { title: 'Matinee', description: MOTTO, imageUrl: `${origin}/preview.jpg` };
    const { page = '', ssh, telnet, curl } = this.slots(room, requestHost);
    const imageUrl = `${origin}/${room.name}/preview.jpg`;
    return { title: page, description: `${MOTTO}: ${ssh || telnet || curl}`, imageUrl };
  }

  #commands(room: WebRoom | undefined, requestHost: RequestHost): Slots {
    const { name, authority, secure } = requestHost;
    const { host = name, sshPort, telnetPort } = this.publicEndpoints;
    const named = room && (this.rooms.length > 1 || room.hidden || room.code) ? room.name : '';
    const [user, query] = [room?.code ? `${named}+${room.code}` : named, inviteQuery(room)];
    const target = user ? `${user}@${host}` : host;
    const url = `${secure ? 'https://' : ''}${authority}${named && `/${named}`}${query}`;
    // A shell would take an IPv6 address's brackets, or a question mark, for a pattern.
    const quote = (text: string): string => (isIPv6(name) || query ? `'${text}'` : text);
    const audioUrl = `${originOf(requestHost)}${room ? `/${room.name}` : ''}/audio${query}`;
    return {
      ssh: sshPort === undefined ? '' : `ssh ${sshArguments(sshPort, target)}`,
      telnet: telnetPort === undefined ? '' : telnetLine(host, telnetPort),
      curl: `curl ${quote(url)}`,
      listen: soundLines({ host, sshPort, user, audioUrl })[0]?.lines[0] ?? '',
    };
  }
}
