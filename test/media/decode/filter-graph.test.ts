import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import type { Frame } from '../../../src/media/frame.ts';
import { colourAt, colourClip, countingClip, ffmpeg, generated, makeClip } from '../../support/clips.ts';
import { assertNear, fileOf, frameAt, framesOf, LOSSLESS, open } from '../viewing.ts';

/** Red and green above blue and white. */
const QUARTERS = `color=s=2x2:d=0.2,format=gbrp,geq=r='255*eq(X,Y)':g='255*X':b='255*Y',scale=96:64:flags=neighbor,setsar=1`;
const quarters = makeClip('quarters.mp4', [...generated(QUARTERS), ...LOSSLESS, '-pix_fmt', 'yuv420p']);

/** The initial of the colour at a point. */
function hue(frame: Frame, x: number, y: number): string {
  return 'KRGYBMCW'.charAt(colourAt(frame, x, y).reduce((sum, value, bit) => sum + (value > 127 ? 1 << bit : 0), 0));
}

function corners(frame: Frame): string {
  const hues = [0.2, 0.8].flatMap((y) => [0.2, 0.8].map((x) => hue(frame, x, y)));
  return `${frame.width}x${frame.height} ${hues.join('')}`;
}

/** A film of one flat Y, U and V, written with no conversion. */
function flat(yuv: number[], size: string, tags: string[] = [], format = 'yuv420p'): Promise<string> {
  const graph = `color=s=${size}:d=0.08,format=${format},lutyuv=y=${yuv[0]}:u=${yuv[1]}:v=${yuv[2]}`;
  // Tagged in a second pass, since newer ffmpegs convert the picture to suit its tags.
  return makeClip('flat.mkv', [...generated(graph), '-c:v', 'ffv1']).then((path) =>
    makeClip('tagged.mkv', ['-i', path, '-c', 'copy', ...tags]),
  );
}

const middleOf = async (path: string, options = {}) => colourAt(await frameAt(await open(path, options)), 0.5, 0.5);

test('a 640x360 film keeps its very pixels, converted as exactly as ffmpeg can', async () => {
  const path = await countingClip({ width: 640, height: 360, seconds: 0.2 });
  const flags = ['-sws_flags', 'bicubic+accurate_rnd+full_chroma_int'];
  const exact = await ffmpeg.run(['-i', path, ...flags, '-frames:v', '1', '-pix_fmt', 'rgb24', '-f', 'rawvideo', '-'], {
    timeoutMs: 60_000,
  });
  assert.ok(exact.stdout.equals((await frameAt(await open(path))).rgb));
});

test('larger films are scaled to fit, by every scaler', async () => {
  const path = await makeClip('large.mp4', [...generated(`${QUARTERS},scale=1080:720`), ...LOSSLESS]);
  for (const scaler of ['fast', 'good', 'best'] as const) {
    assert.equal(corners(await frameAt(await open(path, { scaler }))), '540x360 RGBW');
  }
});

test('pictures of odd and tiny sizes play', async () => {
  for (const size of ['1x1', '33x17', '3000x1']) {
    const path = await makeClip('odd.png', [
      ...generated(`color=red,format=rgb24,scale=${size},setsar=1`),
      '-frames:v',
      '1',
    ]);
    assertNear(await middleOf(path), [255, 0, 0], 4);
  }
});

test('a phone clip is turned upright', async () => {
  const turns = { '64x96 BRWG': [0, 1, -1, 0], '96x64 WBGR': [-1, 0, 0, -1], '64x96 GWRB': [0, -1, 1, 0] };
  for (const [expected, matrix] of Object.entries(turns)) {
    const bytes = readFileSync(await quarters);
    const at = bytes.lastIndexOf('tkhd') + 44;
    for (const [index, offset] of [0, 4, 12, 16].entries()) bytes.writeInt32BE((matrix[index] ?? 0) << 16, at + offset);
    assert.equal(corners(await frameAt(await open(fileOf('phone.mp4', bytes)))), expected);
  }
});

test('all eight EXIF orientations are honoured', async () => {
  const jpeg = readFileSync(await makeClip('photo.jpg', [...generated(QUARTERS), '-frames:v', '1']));
  for (const [index, hues] of ['RGBW', 'GRWB', 'WBGR', 'BWRG', 'RBGW', 'BRWG', 'WGBR', 'GWRB'].entries()) {
    const exif = `ffe100224578696600004d4d002a0000000800010112000300000001000${index + 1}000000000000`;
    const path = fileOf('photo.jpg', Buffer.concat([jpeg.subarray(0, 2), Buffer.from(exif, 'hex'), jpeg.subarray(2)]));
    assert.equal(corners(await frameAt(await open(path))), `${index < 4 ? '96x64' : '64x96'} ${hues}`);
  }
});

test('pixels that are not square are made so', async () => {
  const path = await makeClip('wide.mkv', ['-i', await quarters, '-vf', 'setsar=2', ...LOSSLESS]);
  assert.equal(corners(await frameAt(await open(path))), '192x64 RGBW');
  const relabelled = await makeClip('narrow.mkv', ['-i', await quarters, '-c', 'copy', '-aspect', '1:1']);
  assert.equal(corners(await frameAt(await open(relabelled))), '64x64 RGBW');
});

test('the colour matrix and range are honoured, and guessed from the size when unstated', async () => {
  const [bt601, bt709] = [
    [213, 55, 41],
    [226, 69, 37],
  ];
  const yuv = [102, 98, 198];
  assertNear(await middleOf(await flat(yuv, '64x64')), bt601, 3);
  assertNear(await middleOf(await flat(yuv, '1280x720')), bt709, 4);
  const tagged = (filter: string, size: string) =>
    flat(yuv, size).then((path) => makeClip('plain.mp4', ['-i', path, ...LOSSLESS, '-bsf:v', filter]));
  assertNear(await middleOf(await tagged('h264_metadata=matrix_coefficients=1', '64x64')), bt709, 4);
  assertNear(await middleOf(await tagged('h264_metadata=matrix_coefficients=6', '1280x720')), bt601, 3);
  assertNear(await middleOf(await tagged('h264_metadata=video_full_range_flag=1', '64x64')), [200, 62, 49], 3);
});

test('HDR is tone-mapped: paper white is bright, highlights are brighter, and colours are vivid', async () => {
  const hdr = async (yuv: number[], transfer: string) => {
    const tags = ['-colorspace', 'bt2020nc', '-color_primaries', 'bt2020', '-color_trc', transfer];
    return middleOf(await flat(yuv, '64x64', tags, 'yuv420p10le'));
  };
  assertNear(await hdr([573, 512, 512], 'smpte2084'), [226, 226, 226], 6);
  assertNear(await hdr([723, 512, 512], 'smpte2084'), [250, 250, 250], 6);
  assertNear(await hdr([721, 512, 512], 'arib-std-b67'), [226, 226, 226], 6);
  // BT.709's pure red at 100 nits.
  assertNear(await hdr([341, 446, 601], 'smpte2084'), [190, 0, 0], 35);
});

test('an interlaced film shows no comb', async () => {
  const combed = `color=s=64x64:d=0.4,format=yuv420p,geq=lum='if(mod(Y,2),16+40*mod(N,2),235-40*mod(N,2))':cb=128:cr=128,setfield=tff`;
  const path = await makeClip('tv.mkv', [
    ...generated(combed),
    '-c:v',
    'mpeg2video',
    '-q:v',
    '1',
    '-flags',
    '+ilme+ildct',
  ]);
  const frame = await frameAt(await open(path), 0.2);
  assertNear(colourAt(frame, 0.5, 32 / 64), colourAt(frame, 0.5, 33 / 64), 60);
});

test('transparency lies over the background', async () => {
  const graph = `color=s=64x64:d=0.2,format=gbrap,geq=r=255:g=0:b=0:a='255*lt(X,32)'`;
  const encodings = {
    'a.png': ['-frames:v', '1'],
    'a.apng': [],
    'a.gif': ['-vf', 'split[a][b];[a]palettegen[p];[b][p]paletteuse'],
    'a.webm': ['-c:v', 'libvpx-vp9', '-pix_fmt', 'yuva420p', '-auto-alt-ref', '0'],
  };
  for (const [name, encode] of Object.entries(encodings)) {
    const film = await open(await makeClip(name, [...generated(graph), ...encode]), { background: [0, 80, 160] });
    const frame = await frameAt(film);
    assertNear([...colourAt(frame, 0.2, 0.5), ...colourAt(frame, 0.8, 0.5)], [255, 0, 0, 0, 80, 160], 6);
  }
});

test('a film that changes its size and shape keeps one frame size, with bars', async () => {
  const parts = await Promise.all(
    ['red:s=160x90', 'lime:s=320x180', 'blue:s=64x64'].map((part) =>
      makeClip('part.ts', [...generated(`color=${part}:d=0.4`), ...LOSSLESS]),
    ),
  );
  const frames = await framesOf(
    await open(fileOf('joined.ts', Buffer.concat(parts.map((part) => readFileSync(part))))),
  );
  const looks = frames.map((frame) => `${frame.width}x${frame.height} ${hue(frame, 0.05, 0.5)}${hue(frame, 0.5, 0.5)}`);
  assert.deepEqual([...new Set(looks)], ['160x90 RR', '160x90 GG', '160x90 KB']);
  assert.ok(frames.length >= 28 && frames.every(({ time }, index) => time > (frames[index - 1]?.time ?? -1)));
});

test('cover art is never taken for the film', async () => {
  const cover = await makeClip('cover.png', [...generated('color=blue:s=640x640'), '-frames:v', '1']);
  const attach = ['-attach', cover, '-metadata:s:t', 'mimetype=image/png'];
  assertNear(
    await middleOf(await makeClip('film.mkv', ['-i', await colourClip('red'), '-c', 'copy', ...attach])),
    [255, 0, 0],
    4,
  );
});

test('crop, fit and fill choose the part and the shape', async () => {
  const shown = async (options: object) => corners(await frameAt(await open(await quarters, options)));
  assert.equal(await shown({ crop: { width: 40, height: 30, x: 50, y: 0 } }), '40x30 GGGG');
  assert.equal(await shown({ crop: { width: 40, height: 999 } }), '40x64 RGBW');
  assert.equal(await shown({ fit: 'fill' }), '96x54 RGBW');
  assert.equal(await shown({ fit: 'fill', aspect: 1 }), '64x64 RGBW');
  assert.equal(await shown({ fit: 'fit', aspect: 4 }), '256x64 KKKK');
});

test('gamma lightens the shadows', async () => {
  assertNear(await middleOf(await colourClip('0x404040'), { gamma: 2 }), [128, 128, 128], 3);
});
