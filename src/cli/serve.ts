import type { Invocation } from '../config/load.ts';
import { openBackstage } from './backstage.ts';
import type { Switches } from './commands.ts';
import { host } from './host.ts';
import { missingSubtitles } from './playback.ts';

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
