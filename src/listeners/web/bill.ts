import { isIPv6 } from 'node:net';
import { safeText } from '../../terminal/safe-text.ts';
import { formatTime } from '../../time/timecode.ts';
import type { PublicEndpoints, WebRoom } from '../interface.ts';

/** The page's words that change, each by the name of its place. They are text, never markup. */
export type Slots = Readonly<Record<string, string>>;

/** How one browser reached the server. */
export interface Approach {
  /** The host's name or address, and the same with the port. */
  readonly name: string;
  readonly authority: string;
  readonly secure: boolean;
}

const MAX_TITLE_CHARS = 200;
const STATES = { playing: 'Now showing', paused: 'Paused', stopped: 'Stopped', waiting: 'Coming up' } as const;

function words(text: string): string {
  return safeText(text.slice(0, MAX_TITLE_CHARS));
}

function timeOf({ startsIn, position, duration }: WebRoom['status']): string {
  if (startsIn !== null) return `Starts in ${formatTime(Math.ceil(startsIn))}`;
  return duration === null ? 'Live' : `${formatTime(position)} of ${formatTime(duration)}`;
}

function describe({ name, title, viewers, status }: WebRoom): Slots {
  return {
    heading: words(title ?? name),
    state: STATES[status.state],
    film: words(status.title),
    time: timeOf(status),
    progress: status.duration && status.startsIn === null ? (status.position / status.duration).toFixed(3) : '0',
    audience: `${viewers.toLocaleString('en')} watching`,
  };
}

/** What is on at one moment, worded once for every page that is open. */
export class Bill {
  readonly rooms: readonly WebRoom[];
  readonly publicEndpoints: PublicEndpoints;
  /** Each room's words, as `NAME.film`. */
  readonly #listings: Slots;

  constructor(rooms: readonly WebRoom[], publicEndpoints: PublicEndpoints) {
    this.rooms = rooms;
    this.publicEndpoints = publicEndpoints;
    const listing = (room: WebRoom): string[][] =>
      Object.entries(describe(room)).map(([slot, text]) => [`${room.name}.${slot}`, text]);
    this.#listings = Object.fromEntries(rooms.flatMap(listing));
  }

  /** The room of that name, or else the first. */
  room(name: string | undefined): WebRoom | undefined {
    return this.rooms.find((room) => room.name === name) ?? this.rooms[0];
  }

  slots(room: WebRoom | undefined, approach: Approach): Slots {
    const listed = (slot: string): string => this.#listings[`${room?.name}.${slot}`] ?? '';
    const several = this.rooms.length > 1;
    const film = room ? listed('film') : 'Nothing is on yet';
    return {
      ...(several && this.#listings),
      ...this.#commands(room?.name ?? '', approach),
      page: `${film} · Matinee`,
      eyebrow: several || room?.title ? `${listed('state')} · ${listed('heading')}` : listed('state'),
      film,
      time: listed('time'),
      progress: listed('progress') || '0',
      audience: listed('audience'),
    };
  }

  #commands(room: string, { name, authority, secure }: Approach): Slots {
    const { host = name, sshPort, telnetPort } = this.publicEndpoints;
    const several = this.rooms.length > 1;
    const ssh = `ssh ${sshPort === 22 ? '' : `-p ${sshPort} `}${several ? `${room}@` : ''}${host}`;
    const url = `${secure ? 'https://' : ''}${authority}${several ? `/${room}` : ''}`;
    // A shell would take an IPv6 address's brackets for a pattern.
    const quote = (text: string): string => (isIPv6(name) ? `'${text}'` : text);
    const soundUrl = `${secure ? 'https' : 'http'}://${authority}${room && `/${room}`}/audio`;
    return {
      ssh: sshPort === undefined ? '' : ssh,
      telnet: telnetPort === undefined ? '' : `telnet ${host}${telnetPort === 23 ? '' : ` ${telnetPort}`}`,
      curl: `curl ${quote(url)}`,
      listen: sshPort === undefined ? `mpv ${quote(soundUrl)}` : `${ssh} audio | mpv -`,
    };
  }
}
