import type { Invocation } from '../../config/load.ts';
import { openBackstage } from '../../server/origin.ts';
import { missingSubtitles } from '../../server/room-config.ts';
import type { Switches } from '../command-table.ts';
import { host } from '../host.ts';

export function serve(invocation: Invocation, switches: Switches): Promise<number> {
  return host(invocation, switches, async (options) => {
    const { house, cinema, ffmpeg } = await openBackstage(options);
    if (ffmpeg.advice) options.log.warn({ ffmpeg: ffmpeg.path }, ffmpeg.advice);
    for (const room of house.settings.rooms) {
      const status = cinema.screening(room.name)?.feed.status();
      const warning = status && missingSubtitles(room, status);
      if (warning) options.log.warn({ room: room.name }, warning);
    }
    return house;
  });
}
