import type { Invocation } from '../../config/load.ts';
import { type AudioReport, probe } from '../../media/probe.ts';
import { loadRoom } from '../../server/room-config.ts';
import { formatTime } from '../../time/timecode.ts';
import type { Switches } from '../command-table.ts';
import { complain, EXIT, labelled, print, printJson } from '../output.ts';

type ProbeResult = Awaited<ReturnType<typeof probe>>;

function length(seconds: number): string {
  return `${formatTime(seconds)} (${Number(seconds.toFixed(3))} s)`;
}

function describeSound(tracks: readonly AudioReport[]): string {
  if (tracks.length === 0) return 'no';
  return tracks.length === 1 ? 'yes' : `yes: ${tracks.map(({ id }) => id).join(', ')}`;
}

function linesOf(report: ProbeResult): string[] {
  if ('cues' in report) {
    const end = report.cues.reduce((last, cue) => Math.max(last, cue.end), 0);
    return labelled({
      Format: report.format,
      Encoding: report.encoding,
      Cues: String(report.cues.length),
      Duration: length(end),
    });
  }
  return labelled({
    Title: report.title,
    Format: `${report.format} (${report.codec})`,
    Picture: `${report.width}x${report.height}${report.fps === null ? '' : ` at ${report.fps} fps`}`,
    Duration: report.duration === null ? 'unknown' : length(report.duration),
    Sound: describeSound(report.audio),
    Subtitles: report.subtitles.map(({ id, kind }) => (kind === 'bitmap' ? `${id} (bitmap)` : id)).join(', ') || 'none',
  });
}

export async function describeSource(invocation: Invocation, { json }: Switches): Promise<number> {
  const { room, config } = await loadRoom(invocation);
  const report = await probe(room.sources[0] as string, config.film);
  if (json) printJson(report);
  else print(linesOf(report));
  if ('warnings' in report) for (const warning of report.warnings ?? []) complain(warning);
  return EXIT.fine;
}
