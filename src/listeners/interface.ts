// What the server gives to every listener, whatever its protocol.
import type { Logger } from 'pino';
import type { Connection, Outlet, SoundSink } from '../terminal/connection.ts';
import type { Gateway, Listener } from './admission/gateway.ts';
import type { CompressionMode } from './shared-deflate.ts';
import type { Endpoint } from './socket/bind-port.ts';
import type { Operators } from './ssh/authorized-keys.ts';
import type { HostKey } from './ssh/host-keys.ts';

/** Starts one protocol's listener. It rejects with a `ListenerError` when the port cannot be had. */
export type Listen = (options: ListenOptions) => Promise<Listener>;

/** A listener takes what it needs. The functions give the present state, so a reload needs no call to it. */
export interface ListenOptions extends Endpoint {
  readonly gateway: Gateway;
  readonly router: Router;
  readonly log: Logger;
  readonly hostKeys: readonly HostKey[];
  /** Undefined means that there is no remote booth. */
  operators(): Operators | undefined;
  compression(): CompressionMode;
  accessFor(address: string): WebRoomAccess;
  /** Resolves to undefined if no viewer has the token, and rejects if that cannot be found out just now. */
  pairPhone(token: string, gone: AbortSignal): Promise<PairedViewer | undefined>;
  /** Shows a listener to the booth, until the returned function is called. */
  addListener(listener: SoundOnlyClient): () => void;
  publicEndpoints(): PublicEndpoints;
}

/** Why a code opened nothing. The reason is fit to show. */
export interface CodeRefusal {
  readonly cause: 'wrong' | 'limited' | 'unchecked';
  readonly reason: string;
}

/** The rooms as one web client may know them. */
export interface WebRoomAccess {
  /** The client knows more than a stranger, so what is worded for it must not be shared. */
  readonly isGuest: boolean;
  /** Opens whatever a room's name and a code lead to. It never rejects. */
  present(room: string | undefined, code: string | undefined): Promise<CodeRefusal | undefined>;
  rooms(): readonly WebRoom[];
  /** What is on and what follows in every room, as the text of a file. */
  guide(format: 'json' | 'ics'): string | Promise<string>;
  /** A JPEG to go with a link. It shows the room's film only if that room is `listed`. */
  preview(room: string | undefined): Promise<Uint8Array>;
  /** Takes over a viewer, who goes on with this access. */
  welcome(connection: Connection): WebViewer;
}

export interface ViewerScreening extends Pick<WebRoom, 'status'> {
  readonly room: string;
  readonly private: boolean;
}

/** A viewer whom a page follows: the one at its own terminal, or the one whose QR code it came from. */
export interface WebViewer extends Pick<WebRoom, 'streamSound'> {
  /** Undefined in the lobby. */
  screening(): ViewerScreening | undefined;
}

export interface PairedViewer extends WebViewer {
  /** `replaced` says that another phone has taken over. It rejects when the viewer's process cannot be asked. */
  readonly ended: Promise<'left' | 'replaced'>;
}

/** Takes over whoever the listeners let in. */
export interface Router {
  viewer(connection: Connection): void;
  /** A client that proved it holds an operator's key, and asked for a terminal. */
  operator(connection: Connection): void;
  /** Resolves to the exit status. */
  command(command: RemoteCommand): Promise<number>;
}

/** A client that has come only for the sound. */
export interface SoundOnlyClient extends Pick<Connection, 'protocol' | 'address' | 'client'> {
  /** Null for a phone, which follows its viewer. */
  readonly room: string | null;
  hangUp(reason: string): void;
}

/** A request such as `ssh user@host LINE`. */
export interface RemoteCommand {
  readonly address: string;
  readonly client: string;
  readonly user: string;
  readonly line: string;
  /** It asks for sound, and its output was found to go to a terminal. */
  readonly onTerminal?: boolean;
  /** The client proved that it holds an operator's key. */
  readonly operator: boolean;
  readonly stdout: Outlet;
  readonly stderr: Outlet;
}

/** A room at this moment. Its texts have not been made safe to show. */
export interface WebRoom {
  readonly name: string;
  readonly title: string | undefined;
  readonly hidden: boolean;
  /** It is neither hidden nor by invitation. */
  readonly listed: boolean;
  /** The client lacks its code, so all but the name is blank. */
  readonly locked: boolean;
  /** The code that the client gave for it. */
  readonly code: string | undefined;
  readonly viewers: number;
  /** Times are in seconds. */
  readonly status: {
    readonly state: 'playing' | 'paused' | 'stopped' | 'waiting';
    readonly title: string;
    readonly position: number;
    readonly duration: number | null;
    readonly startsIn: number | null;
  };
  /** The films to come. Times are in milliseconds since 1970. */
  readonly next?: readonly { readonly title: string; readonly start: number }[] | undefined;
  /** Sends the room's sound as whole MP3 frames. Resolves when the outlet has gone or stalled, or the server stops. */
  streamSound(sink: SoundSink): Promise<unknown>;
}

/** How the public reaches the other listeners. A port is undefined when its listener is off. */
export interface PublicEndpoints {
  /** By default, the name by which the browser came. */
  readonly host?: string | undefined;
  /** Of the page itself, with the same default. */
  readonly url?: string | undefined;
  readonly sshPort: number | undefined;
  readonly telnetPort: number | undefined;
  readonly fingerprints: readonly { readonly type: string; readonly fingerprint: string }[];
}
