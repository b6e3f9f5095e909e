import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { countingClip, frameNumber, scratchFolder } from '../support/clips.ts';
import { needs, runProgram } from '../support/programs.ts';
import { testEachBuild } from './builds.ts';
import { files, serveHttp, serveHttps } from './servers.ts';
import { fileOf, folderOf, frameAt, open, refuses } from './viewing.ts';

const segment = readFileSync(await countingClip({ name: 'a.ts' }));
const playlistOf = (name: string) => `#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n${name}\n#EXT-X-ENDLIST\n`;

testEachBuild('HLS from a server plays whatever its segments are called', async (ffmpeg, t) => {
  const lists = { bare: playlistOf('1?token=a'), disguised: playlistOf('1.jpg') };
  const { url } = await serveHttp(t, files(folderOf({ ...lists, '1': segment, '1.jpg': segment })));
  for (const source of [`${url}/bare`, `${url}/disguised`, fileOf('saved.m3u8', playlistOf(`${url}/1`))]) {
    assert.equal(frameNumber(await frameAt(await open(source, { ffmpeg }))), 0, source);
  }
});

async function selfSignedSegment(t: TestContext): Promise<string> {
  const pem = join(scratchFolder(), 'server.pem');
  const subject = ['-subj', '/CN=127.0.0.1', '-keyout', pem, '-out', `${pem}.crt`];
  await runProgram('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', ...subject]);
  const identity = { key: readFileSync(pem), cert: readFileSync(`${pem}.crt`) };
  return `${(await serveHttps(t, identity, files(folderOf({ 'a.ts': segment })))).url}/a.ts`;
}

testEachBuild(
  'a self-signed server plays with a warning or is refused, as the setting says',
  async (ffmpeg, t) => {
    const source = `${await selfSignedSegment(t)}?token=secret`;
    const refusal = /a\.ts: the server's certificate is not trusted.*--verify-tls off/;
    await refuses(open(source, { ffmpeg, verifyTls: 'on' }), 'unreadable', refusal);
    const unchecked = await open(source, { ffmpeg, verifyTls: 'off' });
    assert.equal(frameNumber(await frameAt(unchecked, 2)), 50);
    assert.doesNotMatch(String(unchecked.warnings), /certificate/);
    if (ffmpeg.generation >= 63) return refuses(open(source, { ffmpeg }), 'unreadable', refusal);
    assert.match(String((await open(source, { ffmpeg })).warnings), /a\.ts: .* unchecked.*--verify-tls on/);
  },
  needs('openssl'),
);

testEachBuild(
  'so does HLS whose segments alone are on such a server',
  async (ffmpeg, t) => {
    const master = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1000\nlow.m3u8\n';
    const lists = { 'a.m3u8': master, 'low.m3u8': playlistOf(await selfSignedSegment(t)) };
    const source = `${(await serveHttp(t, files(folderOf(lists)))).url}/a.m3u8`;
    await refuses(open(source, { ffmpeg, verifyTls: 'on' }), 'unreadable', /certificate is not trusted/);
    const unchecked = open(source, { ffmpeg, verifyTls: 'off' });
    if (ffmpeg.generation >= 63) return refuses(unchecked, 'unreadable', /this ffmpeg always checks/);
    assert.doesNotMatch(String((await unchecked).warnings), /certificate/);
    assert.match(String((await open(source, { ffmpeg })).warnings), /unchecked.*--verify-tls on/);
  },
  needs('openssl'),
);

test('a film is outdated once the server has another under its name', async (t) => {
  const folder = folderOf({ 'a.ts': segment });
  const film = await open(`${(await serveHttp(t, files(folder))).url}/a.ts`);
  assert.equal(await film.isOutdated?.(), false);
  writeFileSync(join(folder, 'a.ts'), segment.subarray(188));
  assert.equal(await film.isOutdated?.(), true);
});
