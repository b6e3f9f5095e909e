import type { EventEmitter } from 'node:events';
import { pino } from 'pino';
import type { BoothResult } from '../booth/booth.ts';
import type { ScreeningEvents } from '../screening/api-events.ts';
import type { Screening } from '../screening/screening.ts';
import type { Ports } from '../server/frontend/protocols.ts';
import { startOrigin } from '../server/server.ts';
import { MAIN_ROOM } from '../terminal/user-name-options.ts';
import type { ViewerReport } from '../viewer/roster-interface.ts';
import { objectSourcesOf, type ServeOptions, settingsOf } from './options.ts';

/** A room's screening: `feed` tells what is on, `transport` controls it, and it emits what happens. */
export type RoomScreening = EventEmitter<ScreeningEvents> & Pick<Screening, 'feed' | 'transport'>;

/** A running server. It handles no signal and prints nothing: those are the embedding program's. */
export interface Server {
  readonly ports: Ports;
  readonly fingerprints: readonly { readonly type: string; readonly fingerprint: string }[];
  /** The names of the rooms. */
  readonly rooms: readonly string[];
  /** Throws a `RangeError` that lists the rooms when there is none of that name. */
  room(name?: string): RoomScreening;
  viewers(): Promise<ViewerReport[]>;
  /** Runs one of the booth's commands, such as `seek 1:30 --room late`. Never rejects. */
  booth(line: string): Promise<BoothResult>;
  /** Reads the `config` and `operators` files again. When it rejects, the old settings stay in force. */
  reload(): Promise<void>;
  /** Restores every viewer's terminal, closes the ports and ends the decoders. */
  close(): Promise<void>;
}

/** Resolves once the ports are open. Rejects with a `SettingsError`, `MediaError` or `ListenerError`. */
export async function serve(options: ServeOptions = {}): Promise<Server> {
  const settings = await settingsOf(options);
  const { config, rooms, roster, booth, ports, close } = await startOrigin({
    settings,
    reread: () => settingsOf(options),
    log: options.logger ?? pino({ level: 'silent' }),
    sources: objectSourcesOf(options, settings),
  });
  const names = (): string[] => rooms.list().map(({ name }) => name);
  return {
    ports,
    fingerprints: config.current.hostKeys.map(({ type, fingerprint }) => ({ type, fingerprint })),
    get rooms() {
      return names();
    },
    room(name = MAIN_ROOM) {
      const screening = rooms.screening(name.toLowerCase());
      if (!screening) throw new RangeError(`unknown room "${name}"; the rooms are ${names().join(', ')}`);
      return screening;
    },
    viewers: async () => (await roster.list()).filter(({ soundOnly }) => !soundOnly),
    booth: (line) => booth.run(line),
    reload: () => config.reload(),
    close,
  };
}
