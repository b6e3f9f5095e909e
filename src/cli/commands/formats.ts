import { type Invocation, loadSettings } from '../../config/load.ts';
import { findFfmpeg } from '../../media/ffmpeg.ts';
import { listFormats } from '../../media/supported-formats.ts';
import type { Switches } from '../command-table.ts';
import { EXIT, labelled, print, printJson } from '../output.ts';

const HEADINGS = {
  containers: 'Containers',
  video: 'Video codecs',
  audio: 'Audio codecs',
  subtitles: 'Subtitle codecs',
} as const;

export async function formats(invocation: Invocation, { json }: Switches): Promise<number> {
  const ffmpeg = await findFfmpeg((await loadSettings(invocation)).ffmpeg);
  const { path, version } = ffmpeg;
  const readable = await listFormats(ffmpeg);
  if (json) {
    printJson({ ffmpeg: { path, version }, ...readable });
    return EXIT.fine;
  }
  print(labelled({ ffmpeg: `${version} (${path})` }));
  for (const [group, heading] of Object.entries(HEADINGS)) {
    const rows = readable[group as keyof typeof HEADINGS].map(({ name, description }) => [`  ${name}`, description]);
    print(['', `${heading}:`, ...labelled(Object.fromEntries(rows))]);
  }
  return EXIT.fine;
}
