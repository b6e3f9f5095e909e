import { Broadcaster } from '../../broadcast/broadcaster.ts';
import type { Invocation } from '../../config/load.ts';
import { localConnection } from '../../listeners/local-terminal.ts';
import { Speaker } from '../../media/sound/speaker.ts';
import { Screening } from '../../screening/screening.ts';
import { openLog } from '../../server/log.ts';
import { loadRoom, missingSubtitles } from '../../server/room-config.ts';
import { type Playing, watchPlayer } from '../../viewer/play-command-session.ts';
import { EXIT } from '../output.ts';

/** Starts the loudspeaker with the first film that has sound, so that a silent one draws no complaint. */
function soundWhenNeeded(screening: Screening, playing: Playing): { close(): Promise<void> } {
  let speaker: Speaker | undefined;
  const start = (): void => {
    if (speaker || !screening.hasSound) return;
    speaker = new Speaker(playing.tell);
    screening.sound(speaker);
  };
  start();
  screening.feed.on('change', start);
  return { close: async () => speaker?.close() };
}

export async function play(invocation: Invocation): Promise<number> {
  const { settings, room, config } = await loadRoom(invocation);
  const { log, hold } = await openLog({ logLevel: 'warn', logFormat: 'pretty' });
  const screening = await Screening.open({ ...config, logger: log, waitsForViewer: true });

  const release = hold();
  const broadcaster = new Broadcaster();
  const { quality } = room;
  const look = { colors: settings.colors, glyphs: room.glyphs };
  const playing = watchPlayer(localConnection(), { player: screening, broadcaster, quality, log, look });
  const sound = settings.sound ? soundWhenNeeded(screening, playing) : undefined;
  screening.on('error', ({ message }) => playing.tell(`Skipped ${message}`));
  const warning = missingSubtitles(room, screening.film);
  if (warning) playing.tell(warning);
  try {
    await new Promise<void>((end, fail) => {
      screening.once('finished', end);
      playing.done.then(end);
      for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => end());
      // Even a fault of ours must leave the terminal as it was found.
      process.on('uncaughtException', fail);
    });
  } finally {
    await playing.leave();
    broadcaster.close();
    await Promise.all([screening.close(), sound?.close()]);
    release();
  }
  return EXIT.fine;
}
