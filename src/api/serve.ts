import type { EventEmitter } from 'node:events';
import { pino } from 'pino';
import type { BoothResult } from '../booth/booth.ts';
import type { ScreeningEvents } from '../screening/herald.ts';
import type { Player } from '../screening/playback/player.ts';
import { frontFor } from '../server/frontend/choose.ts';
import type { Ports } from '../server/frontend/interface.ts';
import { openBackstage } from '../server/origin.ts';
import { MAIN_ROOM } from '../terminal/user-name-options.ts';
import type { ViewerReport } from '../viewer/roster.ts';
import { programmesOf, type ServeOptions, settingsOf } from './options.ts';

/** A room's screening: `feed` tells what is on, `transport` controls it, and it emits what happens. */
export type RoomScreening = EventEmitter<ScreeningEvents> & Pick<Player, 'feed' | 'transport'>;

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
  const { house, cinema } = await openBackstage({
    settings,
    reread: () => settingsOf(options),
    log: options.logger ?? pino({ level: 'silent' }),
    makeFront: await frontFor(settings),
    programmes: programmesOf(options, settings),
  });
  const names = (): string[] => cinema.list().map(({ name }) => name);
  return {
    ports: house.ports,
    fingerprints: house.fingerprints,
    get rooms() {
      return names();
    },
    room(name = MAIN_ROOM) {
      const screening = cinema.screening(name.toLowerCase());
      if (!screening) throw new RangeError(`unknown room "${name}"; the rooms are ${names().join(', ')}`);
      return screening;
    },
    viewers: () => house.roster.list(),
    booth: (line) => house.booth.run(line),
    reload: () => house.reload(),
    close: () => house.close(),
  };
}
