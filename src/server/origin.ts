import type { Logger } from 'pino';
import { createBooth } from '../booth/booth.ts';
import type { Settings } from '../config/settings.ts';
import { type Ffmpeg, findFfmpeg } from '../media/ffmpeg.ts';
import type { Source } from '../media/film.ts';
import { LocalRooms } from '../screening/local-rooms.ts';
import type { MakeFront } from './frontend/interface.ts';
import { playbackOf } from './room-config.ts';
import { House } from './server.ts';

export interface BackstageOptions {
  readonly settings: Settings;
  readonly reread: () => Promise<Settings>;
  readonly log: Logger;
  readonly makeFront: MakeFront;
  /** By room, in place of the settings' sources, which can only be texts. */
  readonly programmes?: ReadonlyMap<string, readonly Source[]>;
}

export interface Backstage {
  readonly house: House;
  readonly cinema: LocalRooms;
  readonly ffmpeg: Ffmpeg;
}

async function withEdges(makeFront: MakeFront, ffmpeg: Ffmpeg): Promise<MakeFront> {
  const { OriginFront } = await import('./frontend/origin.ts');
  return (options) => new OriginFront(options, makeFront, ffmpeg);
}

/** A house whose rooms are screened in this process. */
export async function openBackstage(options: BackstageOptions): Promise<Backstage> {
  const { settings, log, programmes } = options;
  const ffmpeg = await findFfmpeg(settings.ffmpeg);
  let decoderRestarts = 0;
  const cinema = new LocalRooms({ logger: log, onDecoderRestart: () => decoderRestarts++ });
  const applyToRooms = ({ rooms, maxPrivate }: Settings): Promise<void> => {
    const playbacks = rooms.map((room) => {
      const sources = programmes?.get(room.name) ?? room.sources;
      return { name: room.name, ...playbackOf(room, ffmpeg), sources };
    });
    return cinema.apply({ rooms: playbacks, maxPrivate });
  };

  await applyToRooms(settings);
  const house: House = await House.open({
    ...options,
    makeFront: settings.nats.length > 0 ? await withEdges(options.makeFront, ffmpeg) : options.makeFront,
    rooms: cinema,
    applyToRooms,
    closeRooms: () => cinema.close(),
    decoderRestarts: () => decoderRestarts,
    makeBooth: (parts) =>
      createBooth({
        ...parts,
        log,
        rooms: cinema,
        transport: (room) => cinema.screening(room)?.transport,
        queueRules: () => ({ folders: house.settings.mediaFolders, urls: house.settings.queueUrls }),
      }),
  });
  return { house, cinema, ffmpeg };
}
