import { Broadcaster } from '../../broadcast/broadcaster.ts';
import type { Invocation } from '../../config/load.ts';
import { localConnection } from '../../listeners/local-terminal.ts';
import { Speaker } from '../../media/sound/speaker.ts';
import { Screening } from '../../screening/screening.ts';
import { openJournal } from '../../server/log.ts';
import { loadRoom, missingSubtitles } from '../../server/room-config.ts';
import { type Playing, watchPlayer } from '../../viewer/local-playback.ts';
import { EXIT } from '../failure.ts';
import { signalled } from '../signals.ts';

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
  const { settings, room, playback } = await loadRoom(invocation);
  const journal = await openJournal({ logLevel: 'warn', logFormat: 'pretty' });
  const { log } = journal;
  const screening = await Screening.open({ ...playback, logger: log, waitsForViewer: true });

  const release = journal.hold();
  const broadcaster = new Broadcaster();
  const look = { colors: settings.colors, glyphs: settings.glyphs };
  const playing = watchPlayer(localConnection(), {
    player: screening,
    broadcaster,
    quality: room.quality,
    log,
    look,
  });
  const sound = settings.sound ? soundWhenNeeded(screening, playing) : undefined;
  screening.on('error', ({ message }) => playing.tell(`Skipped ${message}`));
  const warning = missingSubtitles(room, screening.feed.status());
  if (warning) playing.tell(warning);
  try {
    await new Promise<void>((end, fail) => {
      screening.once('finished', end);
      playing.done.then(end);
      signalled('SIGTERM', 'SIGINT', 'SIGHUP').then(end);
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
