// Records what each ffmpeg says of the same films, for samples.test.ts.
//   node --import tsx test/media/inspect/record-samples.ts FFMPEG…
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { findFfmpeg } from '../../../src/media/ffmpeg.ts';
import { LOG_FRAMES } from '../../../src/media/inspect/ffmpeg-log.ts';
import { ffprobeArguments } from '../../../src/media/inspect/ffprobe.ts';
import { generated, makeClip } from '../../support/clips.ts';
import { fileOf } from '../viewing.ts';

const words = (text: string): string[] => text.split(' ');

const tracks = await makeClip('tracks.mkv', [
  ...generated('color=s=64x48:r=24000/1001:d=1,setsar=2'),
  ...generated('sine=d=1:r=48000'),
  ...['-i', fileOf('a.srt', '1\n00:00:00,000 --> 00:00:01,000\nHello\n')],
  ...words('-map 0 -map 1 -map 1 -map 2 -map 2 -c:v libx264 -pix_fmt yuv420p -c:a flac -ac:a:0 6 -ac:a:1 2'),
  ...words('-colorspace bt2020nc -color_primaries bt2020 -color_trc smpte2084 -flags:v +ildct -top 1'),
  ...words('-metadata title=Tracks -metadata:s:a:0 language=deu -metadata:s:a:1 title=Director'),
  ...words('-metadata:s:s language=eng -disposition:a:0 default -disposition:a:1 comment'),
  ...words('-disposition:s:0 default+forced -disposition:s:1 hearing_impaired'),
]);
const portrait = await makeClip('portrait.mp4', [...generated('color=s=64x48:d=1'), '-pix_fmt', 'yuv420p']);
const bytes = readFileSync(portrait);
const matrix = bytes.lastIndexOf('tkhd') + 44;
for (const [offset, value] of Object.entries({ 0: 0, 4: 1, 12: -1, 16: 0 })) {
  bytes.writeInt32BE(value << 16, matrix + Number(offset));
}
writeFileSync(portrait, bytes);

for (const path of process.argv.slice(2)) {
  const ffmpeg = await findFfmpeg(path);
  const version = /^[\d.]+/.exec(ffmpeg.version)?.[0] ?? `libavformat${ffmpeg.generation}`;
  for (const film of [tracks, portrait]) {
    const save = (extension: string, text: string): void => {
      const file = new URL(`samples/${basename(film)}-${version}.${extension}`, import.meta.url);
      writeFileSync(file, text.replaceAll(`${dirname(film)}/`, ''));
    };
    const options = { timeoutMs: 60_000 };
    const decoding = ['-map', '0:V:0', '-vf', LOG_FRAMES, '-frames:v', '1', '-f', 'null', '-'];
    save('txt', (await ffmpeg.run(['-copyts', '-noautorotate', '-i', film, ...decoding], options)).log);
    const report = await ffmpeg.ffprobe?.([...ffprobeArguments(ffmpeg), '-i', film], options);
    // The build's configuration is long, and names folders of the machine that made it.
    const json =
      report && JSON.parse(`${report.stdout}`, (key, value) => (key === 'configuration' ? undefined : value));
    if (json) save('ffprobe', `${JSON.stringify(json)}\n`);
  }
}
