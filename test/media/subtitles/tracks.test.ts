import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { probe } from '../../../src/media/probe.ts';
import { parseSubtitles } from '../../../src/media/subtitles/parse.ts';
import { readSubtitles } from '../../../src/media/subtitles/read.ts';
import { namesFile } from '../../../src/media/subtitles/tracks.ts';
import { colourAt, colourClip, ffmpeg, makeClip } from '../../support/clips.ts';
import { fileOf, folderOf, frameAt, open, refuses } from '../viewing.ts';

const srt = (...texts: string[]) =>
  texts.map((text, n) => `${n + 1}\n00:00:0${n},500 --> 00:00:0${n + 1},000\n${text}\n\n`).join('');
const cues = (...texts: string[]) => texts.map((text, n) => ({ start: n + 0.5, end: n + 1, text }));
const film = await colourClip('black', 4);

test('SubRip loses its tags and keeps its words', () => {
  const text = srt(
    '<i>One</i> &amp; <font color="red">two</font>\n\n{\\an8}three<BR>four\\hfive',
    '1984',
    '<sighs> a < b',
    '\x1b[2Jx&#27;\x9b',
  );
  assert.deepEqual(parseSubtitles(text, 'a'), {
    format: 'srt',
    cues: cues('One & two\nthree\nfour five', '1984', '<sighs> a < b', 'x'),
  });
});

test('the times of a cue never pass for the words of the one before', () => {
  const whole = srt('One', 'Two');
  for (let end = srt('One').length; end < whole.indexOf('Two'); end++) {
    assert.deepEqual(parseSubtitles(whole.slice(0, end), 'a').cues, cues('One'), whole.slice(0, end));
  }
  assert.deepEqual(parseSubtitles(whole.replaceAll(':', ': ').replaceAll('-->', '->'), 'a').cues, cues('One', 'Two'));
  assert.throws(() => parseSubtitles(whole.replace('01,500 -->', '01,500'), 'a'), /line 6 has no times/);
});

test('WebVTT loses its notes, names, settings and voices', () => {
  const text = `WEBVTT - a film\n\nSTYLE\n::cue { color: red }\n\nfirst\n00:00.500 --> 00:01.000 line:0\n<v Ann>Hello <00:00.700><c.loud>there</c>\n\nNOTE a remark\n\nsecond\n00:00:01.500 --> 00:00:02.000\n<ruby>映画<rt>えいが</rt></ruby>\n`;
  assert.deepEqual(parseSubtitles(text, 'a'), { format: 'vtt', cues: cues('Hello there', '映画') });
});

test('ASS loses its styles, drawings, comments and repeated layers', () => {
  const line = 'Dialogue: 0:00:01.50,0:00:02.00,{\\i1}Yes, well,\\Nno';
  const text = `[Script Info]\n[Events]\nFormat: Start, End, Text\n${line}\n${line}\nComment: 0:00:00.00,0:00:09.00,Hidden\nDialogue: 0:00:00.50,0:00:01.00,{\\p1}m 0 0 l 9 9{\\p0}A\\hsign`;
  assert.deepEqual(parseSubtitles(text, 'a'), { format: 'ass', cues: cues('A sign', 'Yes, well,\nno') });
});

const SPEECH = {
  'windows-1252': ['Où est passé le garçon qui était à la fenêtre ?', 'Il n’est pas là… ça coûte 5 €.'],
  'windows-1250': ['Příliš žluťoučký kůň se napil vody a šel domů.', 'Nevím, proč to říkáš, ale máš pravdu.'],
  'windows-1251': ['Мы пришли в кино слишком рано.', 'Это ничего, подождём начала в зале.'],
  'koi8-r': ['Мы пришли в кино слишком рано.', 'Это ничего, подождем начала в зале.'],
  'windows-1253': [
    'Άργησες πολύ και η ταινία έχει αρχίσει από ώρα.',
    'Δεν πειράζει, θα τη δούμε από την αρχή με τους άλλους.',
  ],
  'windows-874': ['หนังกำลังจะเริ่มแล้ว เราเข้าไปนั่งข้างในกันเถอะ', 'ฉันอยากดูเรื่องนี้มานานมากแล้ว'],
  shift_jis: ['映画はもうすぐ始まります。', 'どうぞ、お席についてください。'],
  gb18030: ['电影马上就要开始了，我们进去吧。', '你的票在我这里，不要着急。'],
  big5: ['電影馬上就要開始了，我們進去吧。', '你的票在我這裡，不要著急。'],
  cp949: ['영화가 곧 시작합니다. 자리에 앉아 주세요.', '나는 이 영화를 정말 보고 싶었다.'],
  'utf-16le': ['Two bytes, and no mark', '映画'],
  'utf-16be': ['Two bytes, and no mark', '映画'],
};

test('every common encoding is detected, with any line ends', async () => {
  for (const [encoding, texts] of Object.entries(SPEECH)) {
    const path = fileOf('a.srt', iconv.encode(srt(...texts).replaceAll('\n', '\r\n'), encoding));
    assert.deepEqual(await readSubtitles(path), { format: 'srt', encoding, cues: cues(...texts) });
  }
});

test('so is Japanese that is written in escape sequences', async () => {
  assert.deepEqual((await readSubtitles(fileOf('a.srt', srt('\x1b$B1G2h\x1b(B')))).cues, cues('映画'));
});

test('a byte from a Western code page within UTF-8 keeps its letter', async () => {
  const bytes = Buffer.concat([Buffer.from(srt('Привет, как дела?').trim()), Buffer.from(' Zoë', 'latin1')]);
  assert.deepEqual((await readSubtitles(fileOf('a.srt', bytes))).cues, cues('Привет, как дела? Zoë'));
});

test('a stated encoding outranks a guess, and a byte-order mark outranks both', async () => {
  const textIn = async (bytes: Buffer) =>
    (await readSubtitles(fileOf('a.srt', bytes), { encoding: 'cp850' })).cues[0]?.text;
  assert.equal(await textIn(iconv.encode(srt('Ça'), 'cp850')), 'Ça');
  for (const encoding of ['utf-8', 'utf-16le', 'utf-32be']) {
    assert.equal(await textIn(iconv.encode(srt('Ça'), encoding, { addBOM: true })), 'Ça');
  }
});

test('a file that cannot be read whole says why', async () => {
  const read = (content: string | Buffer) => readSubtitles(fileOf('a.srt', content));
  await refuses(read(''), 'invalid-data', /a\.srt: empty/);
  await refuses(read('Dear diary'), 'unsupported', /not SubRip, WebVTT or ASS/);
  await refuses(read(`${srt('One')}2\n00:00:xx,000 --> 00:00:03,000\nTwo`), 'invalid-data', /line 6 has no times/);
  await refuses(read(Buffer.alloc(17 * 2 ** 20, 'a')), 'too-large', /16 MiB/);
  await refuses(open(film, { subtitles: 'gone.srt' }), 'not-found', /^gone\.srt: no such file/);
});

test('files that are named after the film are its tracks', async () => {
  const names = [
    'Film.srt',
    'film.ENG.SRT',
    'Film.en.forced.srt',
    'Film-pt_BR.vtt',
    'Subs/Film.Spanish.ass',
    'Film 2.srt',
  ];
  const folder = folderOf({
    'Film.mp4': readFileSync(film),
    ...Object.fromEntries(names.map((name) => [name, srt(name)])),
  });
  const { subtitles, defaultSubtitles } = await open(join(folder, 'Film.mp4'), { subtitles: 'spa' });
  const found = await Promise.all(subtitles.map(async (track) => `${track.id} ${(await track.cues())[0]?.text}`));
  assert.deepEqual(found, [
    '1 Film.srt',
    'pt-BR Film-pt_BR.vtt',
    'en film.ENG.SRT',
    'es Subs/Film.Spanish.ass',
    'en-2 Film.en.forced.srt',
  ]);
  assert.equal(defaultSubtitles, 'es');
});

/** The film `Film.mp4`, opened among these files. */
function filmAmong(files: Record<string, string | Buffer>, options = {}) {
  return open(join(folderOf({ 'Film.mp4': readFileSync(film), ...files }), 'Film.mp4'), options);
}

test('files that are named for a language belong to the film that their folder shows', async () => {
  const idsAmong = async (...names: string[]) => {
    const { subtitles, warnings = [] } = await filmAmong(Object.fromEntries(names.map((name) => [name, srt('Hi')])));
    return [...subtitles.map(({ id }) => id), ...warnings.map((warning) => warning.replace(/.*[/\\]/, ''))];
  };
  const alone = ['Subs/2_English.srt', 'Subs/3_Brazilian Portuguese.srt', 'Subs/ger/1.srt', 'Subs/SDH.fre.srt'];
  assert.deepEqual(await idsAmong(...alone, 'sample.mkv'), ['en', 'pt-BR', 'de', 'fr']);
  const native = ['Subs/Русский.srt', 'Subs/Français (Canada).fre.srt', 'Subs/15_Director.srt'];
  assert.deepEqual(await idsAmong(...native, 'Subs/Other.it.srt'), [
    ...['1', 'fr', 'ru'],
    'Other.it.srt: it is named after neither the film nor a language; rename it, or give it to --subtitles',
  ]);
  assert.deepEqual(await idsAmong('Next.mp4', 'Subs/Film/2_English.srt', 'Subs/Next/3_French.srt', 'Subs/Dutch.srt'), [
    'en',
    'Dutch.srt: several films could own it; name it after one',
  ]);
  assert.deepEqual(await idsAmong('Film.cz.txt', 'Film.smi'), [
    'cs',
    'Film.smi: its format is not read; convert it to SubRip',
  ]);
});

test('a forced track shows unasked, unless the host chooses another or none', async () => {
  const files = { 'Film.en.srt': srt('Hello'), 'Film.forced.en.srt': srt('Exit'), 'Film.de.non-forced.srt': srt('Da') };
  const shown = async (subtitles?: string) => (await filmAmong(files, { subtitles })).defaultSubtitles;
  assert.deepEqual([await shown(), await shown('en'), await shown('off')], ['en-2', 'en', undefined]);
  const flagged = ['-i', film, '-i', fileOf('a.srt', srt('Exit')), '-c', 'copy', '-disposition:s:0', 'default+forced'];
  assert.equal((await open(await makeClip('a.mkv', flagged))).defaultSubtitles, '1');
});

test('the language of a name or a track settles an encoding, and a guess is told', async () => {
  const bytes = iconv.encode(srt('Ağaç dağda'), 'windows-1254');
  const named = await filmAmong({ 'Film.tr.srt': bytes });
  assert.deepEqual([await named.subtitles[0]?.cues(), named.warnings], [cues('Ağaç dağda'), []]);
  const guess = /: read as [\w-]+, which is a guess.*--subtitle-encoding/;
  assert.match(String((await filmAmong({ 'Film.srt': bytes })).warnings), guess);
  assert.deepEqual((await filmAmong({ 'Film.srt': bytes }, { subtitleEncoding: 'cp1254' })).warnings, []);

  const muxed = ['-i', film, '-f', 'srt', '-i', fileOf('a.srt', bytes), '-c', 'copy'];
  const tagged = await open(await makeClip('a.mkv', [...muxed, '-metadata:s:s', 'language=tur']));
  assert.deepEqual(await tagged.subtitles[0]?.cues(assert.fail), cues('Ağaç dağda'));
  assert.match(String((await probe(await makeClip('a.mkv', muxed), { ffmpeg })).warnings), guess);
});

test('MicroDVD counts in frames at its own rate, or else at that of the film', async () => {
  const body = '{25}{50}{y:i}Lights out.|/Quiet, please.\n{75}{}1984\n{100}{125}Bye\n';
  const timed = async (text: string) => (await filmAmong({ 'Film.sub': text })).subtitles[0]?.cues();
  assert.deepEqual(await timed(body), [
    { start: 1, end: 2, text: 'Lights out.\nQuiet, please.' },
    { start: 3, end: 4, text: '1984' },
    { start: 4, end: 5, text: 'Bye' },
  ]);
  assert.equal((await timed(`{1}{1}50,000\n${body}`))?.[0]?.start, 0.5);
  assert.match(String((await readSubtitles(fileOf('a.sub', body))).warnings), /assume 23\.976 fps/);
  await refuses(readSubtitles(fileOf('a.sub', `${body}{130}{1x}Lost`)), 'invalid-data', /line 4 has no times/);
});

test('MPL2 and TMPlayer, which come as .txt files, are tracks too', async () => {
  const { subtitles } = await filmAmong({
    'Film.cs.txt': '00:00:01:Ticho.|Prosím.\n0:00:03=Ano\n',
    'Film.pl.txt': '[5][35]Cisza.|/Proszę.\n',
    'Film.notes.txt': 'Chapters\n00:00:01: Titles\n',
  });
  assert.deepEqual(await Promise.all(subtitles.map((track) => track.cues())), [
    [
      { start: 1, end: 3, text: 'Ticho.\nProsím.' },
      { start: 3, end: 8, text: 'Ano' },
    ],
    [{ start: 0.5, end: 3.5, text: 'Cisza.\nProszę.' }],
  ]);
  await refuses(readSubtitles(fileOf('a.txt', '[5][35]Tak\n[40][4x]Nie')), 'invalid-data', /line 2 has no times/);
});

test('a folder that is named like a track is not taken for a subtitle file', () => {
  const folder = folderOf({ 'en/a.mp4': '', '2/a.mp4': '', words: srt('Hi') });
  assert.deepEqual(
    ['en', '2', 'words', 'missing.srt'].filter((name) => namesFile(name, folder)),
    ['words', 'missing.srt'],
  );
});

test('a colour code or a NUL costs no cue, and a damaged first line is not passed over', async () => {
  const read = (text: string) => readSubtitles(fileOf('a.sub', text), { fps: 10 });
  assert.deepEqual((await read('\x1b[32m{5}{10}One\x1b[0m\n{15}{20}T\0wo\n')).cues, cues('One', 'Two'));
  await refuses(read('{5}{1o}One\n{15}{20}Two'), 'invalid-data', /line 1 has no times/);
});

test('a .sub file may be SubViewer', () => {
  const text = '[INFORMATION]\n[END INFORMATION]\n00:00:00.50,00:00:01.00\nOne[br]two\n\n00:00:01.50,00:00:02.00\n3\n';
  assert.deepEqual(parseSubtitles(text, 'a'), { format: 'subviewer', cues: cues('One\ntwo', '3') });
});

test('a file that the host names is shown first', async () => {
  const { subtitles, defaultSubtitles } = await open(film, { subtitles: fileOf('other.fr.srt', srt('Salut')) });
  assert.deepEqual([defaultSubtitles, await subtitles[0]?.cues()], ['fr', cues('Salut')]);
});

test('text tracks within a film are read', async () => {
  const words = fileOf('a.srt', srt('<i>Grüß</i> dich', 'Zwei\nZeilen'));
  for (const [name, codec] of [
    ['a.mkv', 'srt'],
    ['a.mkv', 'ass'],
    ['a.mkv', 'webvtt'],
    ['a.mp4', 'mov_text'],
  ] as const) {
    const path = await makeClip(name, [
      '-i',
      film,
      '-i',
      words,
      '-c',
      'copy',
      '-c:s',
      codec,
      '-metadata:s:s',
      'language=ger',
    ]);
    const { subtitles, defaultSubtitles } = await open(path, { subtitles: 'German' });
    assert.deepEqual([defaultSubtitles, await subtitles[0]?.cues()], ['de', cues('Grüß dich', 'Zwei\nZeilen')], codec);
  }
});

test('a language names its full track, even where a forced one comes first', async () => {
  const inputs = [film, fileOf('a.srt', srt('Exit')), fileOf('b.srt', srt('Hello'))].flatMap((path) => ['-i', path]);
  const tracks = '-map 0 -map 1 -map 2 -c copy -metadata:s:s language=eng -disposition:s:0 forced'.split(' ');
  const { subtitles, defaultSubtitles } = await open(await makeClip('a.mkv', [...inputs, ...tracks]), {
    subtitles: 'en',
  });
  assert.deepEqual(await subtitles.find(({ id }) => id === defaultSubtitles)?.cues(), cues('Hello'));
});

/** Blu-ray subtitles for a 160x90 film: a white bar of 40x10 at 60,70, from the first second to the third. */
function bitmapSubtitles(): Buffer {
  const segment = (seconds: number, type: number, hex: string) => {
    const body = Buffer.from(hex.replaceAll(' ', ''), 'hex');
    const head = Buffer.from([0x50, 0x47, 0, 0, 0, 0, 0, 0, 0, 0, type, 0, body.length]);
    head.writeUInt32BE(seconds * 90_000, 2);
    return Buffer.concat([head, body]);
  };
  const clear = (seconds: number) => [
    segment(seconds, 0x16, '00a0 005a 10 0001 00 00 00 00'),
    segment(seconds, 0x80, ''),
  ];
  return Buffer.concat([
    ...clear(0),
    segment(1, 0x16, '00a0 005a 10 0000 80 00 00 01 0000 00 00 003c 0046'),
    segment(1, 0x14, '00 00 01 eb 80 80 ff'),
    segment(1, 0x15, `0000 00 c0 000036 0028 000a ${'00a8010000'.repeat(10)}`),
    segment(1, 0x80, ''),
    ...clear(3),
  ]);
}

test('a bitmap track is burned in when asked for, also after a seek into a cue', async () => {
  const path = await makeClip('a.mkv', [
    '-i',
    film,
    '-i',
    fileOf('a.sup', bitmapSubtitles()),
    '-g',
    '5',
    '-c:s',
    'copy',
  ]);
  const [burnt, plain] = [await open(path, { burnSubtitles: true }), await open(path)];
  const isLit = async (shown: typeof plain, time: number) =>
    Number(colourAt(await frameAt(shown, time), 0.5, 0.83)[0]) > 200;
  assert.deepEqual([await isLit(burnt, 0.5), await isLit(burnt, 2), await isLit(burnt, 3.5)], [false, true, false]);
  assert.deepEqual([await isLit(plain, 2), plain.subtitles], [false, []]);
});
