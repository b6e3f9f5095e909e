import type { Invocation } from '../config/load.ts';
import { openBackstage } from './backstage.ts';
import type { Switches } from './commands.ts';
import { host } from './host.ts';

export function serve(invocation: Invocation, switches: Switches): Promise<number> {
  return host(invocation, switches, async (options) => {
    const { house, ffmpeg } = await openBackstage(options);
    if (ffmpeg.advice) options.log.warn({ ffmpeg: ffmpeg.path }, ffmpeg.advice);
    return house;
  });
}
