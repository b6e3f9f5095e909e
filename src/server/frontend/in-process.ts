import type { Booth } from '../../booth/booth.ts';
import { Broadcaster } from '../../broadcast/broadcaster.ts';
import type { Settings } from '../../config/settings.ts';
import { Gateway, type GatewayRules, type Listener } from '../../listeners/admission/gateway.ts';
import type { PublicEndpoints, Router, WebRoom } from '../../listeners/interface.ts';
import { Audience } from '../../viewer/audience.ts';
import { Consoles } from '../consoles.ts';
import { FrontMetrics } from '../metrics.ts';
import { createUsher } from '../router.ts';
import { SoundDesk } from '../sound-listeners.ts';
import type { Front, FrontConfig, FrontOptions, MetricsJson, Ports } from './interface.ts';

// MP3 at 128 kbit/s. Sound cannot be thinned, so it is taken off what the picture may use.
const SOUND_BYTES_PER_SECOND = 16_000;
const LEAST_PICTURE_SHARE = 0.1;

function doorRulesOf({ maxHandshakes, handshakeTimeout, proxyProtocol }: Settings): GatewayRules {
  return { maxHandshakes, handshakeTimeoutMs: 1000 * handshakeTimeout, trustedProxies: proxyProtocol };
}

/** Front of house in this process: the listeners, and everyone who has come in through them. */
export class LocalFront implements Front {
  readonly roster: Audience;
  readonly #options: FrontOptions;
  readonly #metrics = new FrontMetrics({ viewers: () => this.roster.size, listeners: () => this.#sound.listeners });
  readonly #broadcaster = new Broadcaster({ meter: this.#metrics });
  readonly #sound = new SoundDesk({
    onSent: (bytes) => this.#metrics.sentSound(bytes),
    onChange: () => this.#shareBandwidth(),
  });
  readonly #door: Gateway;
  readonly #listeners: { ssh?: Listener; telnet?: Listener; http?: Listener } = {};
  #consoles: Consoles | undefined;
  #config: FrontConfig | undefined;
  #maxBytesPerSecond = Infinity;

  constructor(options: FrontOptions) {
    const { rooms, boxOffice, log, roster } = options;
    this.#options = options;
    this.#door = new Gateway({ admission: boxOffice, log, onRefusal: (cause) => this.#metrics.refused(cause) });
    this.roster = new Audience({
      rooms,
      log,
      broadcaster: this.#broadcaster,
      count: roster && ((room) => roster.count(room)),
      qualityOf: (room) => {
        const settings = this.#config?.settings;
        return (settings?.rooms.find(({ name }) => name === room) ?? settings)?.quality ?? 'good';
      },
    });
  }

  get saturated(): boolean {
    return this.#broadcaster.saturated;
  }

  async open(booth: Booth, config: FrontConfig): Promise<Omit<Ports, 'admin'>> {
    const { rooms, log } = this.#options;
    const { host, sshPort, telnetPort, httpPort } = config.settings;
    const listeners = this.#listeners;
    const consoles = new Consoles({ booth, rooms, log });
    const usher: Router = createUsher({
      rooms,
      booth,
      sound: this.#sound,
      welcome: (connection) => this.roster.welcome(connection),
      openConsole: (connection) => void consoles.open(connection),
    });
    const entrance = {
      gateway: this.#door,
      router: usher,
      host,
      log,
      hostKeys: config.hostKeys,
      operators: () => this.#config?.operators,
      rooms: () => this.#webRooms(),
      publicEndpoints: () => this.#directions(this.#config ?? config),
    };
    this.#consoles = consoles;
    this.apply(config);

    if (sshPort !== undefined) {
      const { listenSsh } = await import('../../listeners/ssh/listener.ts');
      listeners.ssh = await listenSsh({ ...entrance, port: sshPort });
    }
    if (telnetPort !== undefined) {
      const { listenTelnet } = await import('../../listeners/telnet/listener.ts');
      listeners.telnet = await listenTelnet({ ...entrance, port: telnetPort });
    }
    if (httpPort !== undefined) {
      const { listenWeb } = await import('../../listeners/web/listener.ts');
      listeners.http = await listenWeb({ ...entrance, port: httpPort });
    }
    return { ssh: listeners.ssh?.port, telnet: listeners.telnet?.port, http: listeners.http?.port };
  }

  apply(config: FrontConfig): void {
    this.#config = config;
    this.#door.configure(doorRulesOf(config.settings));
    this.setMaxBandwidth(config.settings.maxBandwidth);
    this.roster.refresh();
  }

  /** For this process's picture and sound together. */
  setMaxBandwidth(bytesPerSecond: number = Infinity): void {
    this.#maxBytesPerSecond = bytesPerSecond;
    this.#shareBandwidth();
  }

  metrics(): Promise<MetricsJson> {
    return this.#metrics.registry.getMetricsAsJSON();
  }

  async close(goodbye: string): Promise<void> {
    this.#sound.close();
    await Promise.all([this.roster.close(goodbye), this.#consoles?.close()]);
    this.#broadcaster.close();
    await Promise.all(Object.values(this.#listeners).map((listener) => listener.close()));
  }

  #shareBandwidth(): void {
    const total = this.#maxBytesPerSecond;
    const left = total - SOUND_BYTES_PER_SECOND * this.#sound.listeners;
    this.#broadcaster.setMaxBytesPerSecond(Math.max(left, LEAST_PICTURE_SHARE * total));
  }

  #webRooms(): WebRoom[] {
    const { rooms, roster = this.roster } = this.#options;
    return rooms.list().map(({ name, title, feed }) => ({
      name,
      title,
      viewers: roster.count(name),
      status: feed.status(),
      streamSound: (outlet) => this.#sound.stream(feed, outlet),
    }));
  }

  #directions({ settings, hostKeys }: FrontConfig): PublicEndpoints {
    const { ssh, telnet } = this.#listeners;
    return {
      host: settings.publicHost,
      sshPort: ssh && (settings.publicSshPort ?? ssh.port),
      telnetPort: telnet && (settings.publicTelnetPort ?? telnet.port),
      fingerprints: hostKeys.map(({ type, fingerprint }) => ({ type, fingerprint })),
    };
  }
}
