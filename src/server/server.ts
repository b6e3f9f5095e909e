import type { Logger } from 'pino';
import { AggregatorRegistry, type Registry } from 'prom-client';
import type { Booth } from '../booth/booth.ts';
import type { BoothOptions } from '../booth/commands/types.ts';
import { afterReload } from '../config/reload.ts';
import type { Settings } from '../config/settings.ts';
import type { Listener } from '../listeners/admission/gateway.ts';
import { type AdmissionLimits, Seats } from '../listeners/admission/seats.ts';
import { type HostKey, loadHostKeys } from '../listeners/ssh/host-keys.ts';
import type { Rooms } from '../screening/room.ts';
import { errorMessage, safeText } from '../terminal/safe-text.ts';
import type { Roster } from '../viewer/roster.ts';
import { listenAdmin } from './admin-port.ts';
import type { Front, MakeFront, Ports } from './frontend/interface.ts';
import { backstageMetrics } from './metrics.ts';
import { readOperators } from './operators.ts';

export const GOODBYE = 'The cinema is closing. Thank you for watching.';

export interface HouseOptions {
  readonly settings: Settings;
  /** Reads the settings again, for a reload. */
  readonly reread: () => Promise<Settings>;
  readonly log: Logger;
  readonly rooms: Rooms;
  readonly makeFront: MakeFront;
  readonly makeBooth: (parts: Pick<BoothOptions, 'roster' | 'ban' | 'reload'>) => Booth;
  /** Gives the rooms their reloaded settings. If it rejects, nothing else changes either. */
  readonly applyToRooms?: (settings: Settings) => Promise<void>;
  /** Ends whatever feeds the rooms, when the house closes or fails to open. */
  readonly closeRooms: () => Promise<void>;
  readonly decoderRestarts?: () => number;
  /** Why `/healthz` should fail just now, if it should. */
  readonly ailment?: () => string | undefined;
}

function admissionOf({ maxViewers, maxPerAddress, connectionsPerSecond, allow, deny }: Settings): AdmissionLimits {
  return { maxViewers, maxPerAddress, connectionsPerSecond, allow, deny };
}

/** Rooms opened to the public: the box office, the booth and the admin port, and a front of house before them. */
export class House {
  readonly booth: Booth;
  readonly rooms: Rooms;
  readonly #options: HouseOptions;
  readonly #boxOffice: Seats;
  readonly #front: Front;
  #settings: Settings;
  #hostKeys: readonly HostKey[] = [];
  #ports: Ports = { ssh: undefined, telnet: undefined, http: undefined, admin: undefined };
  #admin: Listener | undefined;
  #lastReload: Promise<void> = Promise.resolve();
  #closing: Promise<void> | undefined;

  /** Leaves nothing open when it rejects. */
  static async open(options: HouseOptions): Promise<House> {
    const house = new House(options);
    try {
      await house.#open();
      return house;
    } catch (error) {
      await house.close();
      throw error;
    }
  }

  private constructor(options: HouseOptions) {
    const { settings, rooms, log } = options;
    this.#options = options;
    this.#settings = settings;
    this.rooms = rooms;
    this.#boxOffice = new Seats(admissionOf(settings), { saturated: () => this.#front.saturated });
    this.#front = options.makeFront({ rooms, boxOffice: this.#boxOffice, log });
    this.booth = options.makeBooth({
      roster: this.roster,
      ban: (target) => this.#ban(target),
      reload: () => this.reload(),
    });
  }

  get settings(): Settings {
    return this.#settings;
  }

  get ports(): Ports {
    return this.#ports;
  }

  get roster(): Roster {
    return this.#front.roster;
  }

  get fingerprints(): Pick<HostKey, 'type' | 'fingerprint'>[] {
    return this.#hostKeys.map(({ type, fingerprint }) => ({ type, fingerprint }));
  }

  /** Reads the settings and the operators' keys again. When it rejects, the old ones stay in force. */
  reload(): Promise<void> {
    const reload = this.#lastReload.then(() => this.#reload());
    this.#lastReload = reload.catch((error) => {
      this.#options.log.error(
        { cause: safeText(errorMessage(error)) },
        'reload failed; the old settings stay in force',
      );
    });
    return reload;
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #open(): Promise<void> {
    const { log, rooms, decoderRestarts = (): number => 0 } = this.#options;
    const settings = this.#settings;
    const operators = await readOperators(settings.operators);
    if (settings.sshPort !== undefined) this.#hostKeys = await loadHostKeys(settings.hostkeys);
    const ports = await this.#front.open(this.booth, { settings, hostKeys: this.#hostKeys, operators });
    if (settings.adminPort !== undefined) {
      const registry = backstageMetrics(rooms, this.roster, decoderRestarts);
      const metrics = async (): Promise<Registry> =>
        AggregatorRegistry.aggregate(await Promise.all([registry.getMetricsAsJSON(), this.#front.metrics()]));
      const ailment = (): string | undefined => (this.#closing ? 'closing' : this.#options.ailment?.());
      this.#admin = await listenAdmin({ host: settings.adminHost, port: settings.adminPort, metrics, ailment, log });
    }
    this.#ports = { ...ports, admin: this.#admin?.port };
    log.info({ host: settings.host, ports: this.#ports }, 'open');
  }

  async #reload(): Promise<void> {
    const { log, reread, applyToRooms } = this.#options;
    const { settings, waiting } = afterReload(this.#settings, await reread());
    const operators = await readOperators(settings.operators);
    if (this.#closing) throw new Error('the server is closing');
    await applyToRooms?.(settings);
    if (settings.logLevel !== this.#settings.logLevel) log.level = settings.logLevel;
    this.#settings = settings;
    this.#boxOffice.configure(admissionOf(settings));
    this.#front.apply({ settings, hostKeys: this.#hostKeys, operators });
    if (waiting.length > 0) log.warn({ settings: waiting }, 'some changes need a restart');
    log.info('reloaded');
  }

  #ban(target: string): (address: string) => boolean {
    if (this.#boxOffice.ban(target) === undefined) {
      throw new RangeError(`"${target}" is not an address or a network such as 192.0.2.0/24`);
    }
    this.#front.banned?.(target);
    return (address) => this.#boxOffice.isBanned(address);
  }

  async #close(): Promise<void> {
    await this.#front.close(GOODBYE);
    await Promise.all([this.#options.closeRooms(), this.#admin?.close()]);
  }
}
