import { openConsole } from '../../booth/console/console.ts';
import { Broadcaster } from '../../broadcast/broadcaster.ts';
import { Gateway, type Listener } from '../../listeners/admission/gateway.ts';
import type { ListenOptions, PublicEndpoints, WebRoomAccess } from '../../listeners/interface.ts';
import type { Connection } from '../../terminal/connection.ts';
import { Audience } from '../../viewer/audience.ts';
import { RoomAccess } from '../../viewer/room-access.ts';
import type { ServerConfig } from '../live-config.ts';
import { FrontendMetrics, type MetricsJson } from '../metrics.ts';
import type { Frontend, FrontendParts } from './interface.ts';
import { LinkPreviews } from './link-previews.ts';
import { ListenerRoster } from './listener-roster.ts';
import { pairPhone } from './paired-phone.ts';
import { type ClientPorts, openEachPort, PROTOCOLS, type ProtocolName } from './protocols.ts';
import { hostFor, httpOrigin, originForPhone } from './public-address.ts';
import { ClientRouter } from './router.ts';
import { type ServerAddress, soundLinesFor } from './sound-help.ts';
import { SOUND_BYTES_PER_SECOND, SoundStreams } from './sound-streams.ts';
import { webRoomAccess } from './web-room-access.ts';

const GOODBYE = 'The cinema is closing. Thank you for watching.';
const LEAST_PICTURE_SHARE = 0.1;

/** The listeners of this process, and every client that has come in through them. */
export class SingleProcess implements Frontend {
  readonly #parts: FrontendParts;
  readonly #metrics = new FrontendMetrics({ viewers: () => this.#viewers.size, listeners: () => this.#sound.size });
  readonly #broadcaster = new Broadcaster({ meter: this.#metrics });
  readonly #sound = new SoundStreams({
    onSent: (bytes) => this.#metrics.sentSound(bytes),
    onChange: () => this.#shareBandwidth(),
  });
  readonly #soundOnly = new ListenerRoster();
  readonly #previews = new LinkPreviews();
  readonly #gateway: Gateway;
  readonly #viewers: Audience;
  readonly #router: ClientRouter;
  readonly #listeners = new Map<ProtocolName, Listener>();
  #config: ServerConfig;
  #maxBytesPerSecond = Infinity;

  constructor(parts: FrontendParts, config: ServerConfig) {
    const { rooms, admission, audience, log } = parts;
    this.#parts = parts;
    this.#config = config;
    this.#gateway = new Gateway({ admission, log, onRefusal: (cause) => this.#metrics.refused(cause) });
    this.#viewers = new Audience({
      accessFor: this.#accessFor,
      log,
      broadcaster: this.#broadcaster,
      count: (room) => audience.count(room),
      waysToSound: (connection, access, room) => ({
        commands: soundLinesFor(access, room, this.#addressFor(connection))[0]?.lines ?? [],
        pages: originForPhone(connection, this.#config.settings, this.#listeners.get('http')?.port),
      }),
      pictureOf: (room) => {
        const { settings } = this.#config;
        return settings.rooms.find(({ name }) => name === room) ?? settings;
      },
    });
    this.#router = new ClientRouter({
      booth: parts.booth,
      accessFor: this.#accessFor,
      addressFor: (client) => this.#addressFor(client),
      viewers: this.#viewers,
      sound: this.#sound,
      listeners: this.#soundOnly,
      openConsole: (connection, signal) => openConsole(connection, { ...parts, signal }),
    });
    rooms.on('change', this.#viewers.refresh);
    parts.roster.add('', this.#viewers);
    parts.roster.add('s', this.#soundOnly);
    this.configure(config);
  }

  get saturated(): boolean {
    return this.#broadcaster.saturated;
  }

  /** A worker is given the ports that its primary has chosen. */
  listen(chosen?: ClientPorts): Promise<ClientPorts> {
    const { settings, hostKeys } = this.#config;
    const options: Omit<ListenOptions, 'port'> = {
      host: settings.host,
      hostKeys,
      gateway: this.#gateway,
      router: this.#router,
      log: this.#parts.log,
      operators: () => this.#config.operators,
      compression: () => this.#config.settings.compression,
      accessFor: (address) => this.#webRoomAccess(address),
      pairPhone: (token, gone) =>
        pairPhone(token, gone, { ...this.#parts, viewers: this.#viewers, sound: this.#sound }),
      addListener: (listener) => this.#soundOnly.add(listener),
      publicEndpoints: () => this.#publicEndpoints(),
    };
    return openEachPort(settings, async (protocol, port) => {
      const listen = await PROTOCOLS[protocol]();
      const listener = await listen({ ...options, port: chosen?.[protocol] ?? port });
      this.#listeners.set(protocol, listener);
      return listener.port;
    });
  }

  configure(config: ServerConfig): void {
    const { settings } = config;
    this.#config = config;
    this.#gateway.configure({ ...settings, handshakeTimeoutMs: 1000 * settings.handshakeTimeout });
    this.setMaxBandwidth(settings.maxBandwidth);
    this.#viewers.refresh();
  }

  /** For this process's picture and sound together. */
  setMaxBandwidth(bytesPerSecond: number = Infinity): void {
    this.#maxBytesPerSecond = bytesPerSecond;
    this.#shareBandwidth();
  }

  metrics(): Promise<MetricsJson> {
    return this.#metrics.registry.getMetricsAsJSON();
  }

  async close(): Promise<void> {
    this.#parts.rooms.off('change', this.#viewers.refresh);
    this.#sound.close();
    await Promise.all([this.#viewers.close(GOODBYE), this.#router.closeConsoles()]);
    this.#broadcaster.close();
    await Promise.all([...this.#listeners.values()].map((listener) => listener.close()));
  }

  readonly #accessFor = (address: string): RoomAccess => new RoomAccess(this.#parts, address);

  #shareBandwidth(): void {
    const total = this.#maxBytesPerSecond;
    // Sound cannot be thinned, so it is taken off what the picture may use.
    const left = total - SOUND_BYTES_PER_SECOND * this.#sound.size;
    this.#broadcaster.setMaxBytesPerSecond(Math.max(left, LEAST_PICTURE_SHARE * total));
  }

  #webRoomAccess(address: string): WebRoomAccess {
    const count = (room: string): number => this.#parts.audience.count(room);
    return webRoomAccess(this.#accessFor(address), {
      viewers: this.#viewers,
      sound: this.#sound,
      previews: this.#previews,
      count,
    });
  }

  #addressFor(client: Pick<Connection, 'address' | 'pageOrigin'>): ServerAddress {
    const { settings } = this.#config;
    const [host, http] = [hostFor(client, settings), this.#listeners.get('http')];
    const origin = http && (settings.publicUrl ?? client.pageOrigin ?? httpOrigin(host, http.port));
    return { host, sshPort: this.#publicEndpoints().sshPort, httpOrigin: origin };
  }

  #publicEndpoints(): PublicEndpoints {
    const { settings, hostKeys } = this.#config;
    const [ssh, telnet] = [this.#listeners.get('ssh'), this.#listeners.get('telnet')];
    return {
      host: settings.publicHost,
      url: settings.publicUrl,
      sshPort: ssh && (settings.publicSshPort ?? ssh.port),
      telnetPort: telnet && (settings.publicTelnetPort ?? telnet.port),
      fingerprints: hostKeys.map(({ type, fingerprint }) => ({ type, fingerprint })),
    };
  }
}
