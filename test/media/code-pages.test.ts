import assert from 'node:assert/strict';
import { test } from 'node:test';
import iconv from 'iconv-lite';
import { decodeText } from '../../src/media/text-file.ts';

const SPEECH: readonly (readonly [language: string, encodings: string, text: string])[] = [
  ['en', 'windows-1252', 'It’s late, and I don’t have the “good” seats…'],
  ['fr', 'windows-1252 cp850 macintosh', 'Le garçon a déjà fermé la fenêtre.'],
  ['de', 'windows-1252 cp850', 'Die Tür ist größer, als ich erzählt habe.'],
  ['cs', 'windows-1250 iso-8859-2 cp852', 'Zhasněte světla, už běží první část a všichni čekají.'],
  ['pl', 'windows-1250 iso-8859-2', 'Usiądź, proszę, światło już zgasło.'],
  ['hu', 'windows-1250', 'Az előadás gyönyörű volt, és nem túl hosszú.'],
  ['ro', 'windows-1250', 'Aşteaptă să înceapă, nu fiţi grăbiţi.'],
  ['hr', 'windows-1250', 'Doći ću sutra, a ti čekaj između redova.'],
  ['tr', 'windows-1254 cp857', 'Işıklar söndü, yağmur da başladı.'],
  ['lt', 'windows-1257', 'Ačiū, aš jau mačiau šį filmą ir grįžtu į salę.'],
  ['lv', 'windows-1257', 'Lūdzu, apsēdieties, izrāde tūlīt sāksies.'],
  ['vi', 'windows-1258', 'Tôi không biê\u0301t phim đa\u0303 bă\u0301t đâ\u0300u chưa.'],
  ['ru', 'windows-1251 koi8-r cp866 iso-8859-5', 'Свет погас, и все замолчали.'],
  ['ru', 'windows-1251 koi8-r', 'ВХОД ТОЛЬКО ПО БИЛЕТАМ ДО НАЧАЛА СЕАНСА'],
  ['uk', 'windows-1251 koi8-u', 'Світло згасло, і її ніхто не бачив.'],
  ['el', 'windows-1253 iso-8859-7', 'Άνοιξε την πόρτα, η ταινία αρχίζει.'],
  ['he', 'windows-1255', 'האורות כבו והסרט מתחיל עכשיו.'],
  ['ar', 'windows-1256 iso-8859-6', 'انطفأت الأنوار وبدأ الفيلم.'],
  ['th', 'windows-874', 'ไฟดับแล้ว หนังกำลังจะเริ่ม'],
  ['zh', 'gb18030', '灯灭了，我们快坐下吧。'],
  ['zh', 'big5', '燈滅了，我們快坐下吧。'],
  ['ja', 'shift_jis euc-jp', '明かりが消えて、映画が始まった。'],
  ['ko', 'cp949', '불이 꺼지고 영화가 시작했어요.'],
];

test('one line is enough where the language is known, and is otherwise right or called a guess', () => {
  for (const [language, encodings, text] of SPEECH) {
    for (const encoding of encodings.split(' ')) {
      const bytes = iconv.encode(text, encoding);
      assert.equal(decodeText(bytes, { language }).text, text, encoding);
      const unaided = decodeText(bytes);
      assert.ok(unaided.text === text || unaided.doubtful, `${text} as ${unaided.text}`);
    }
  }
});

test('a wrong language does not spoil a text that is plain in itself', () => {
  const text = 'Свет погас, и все замолчали. Только в последнем ряду кто-то смеялся.';
  const decoded = decodeText(iconv.encode(text, 'koi8-r'), { language: 'en' });
  assert.deepEqual(decoded, { text, encoding: 'koi8-r', doubtful: false });
});

test('curly quotes by the hundred do not pass for letters', () => {
  const text = Array.from({ length: 200 }, (_, n) => `“Row ${n}’s free…” – so we’re told.`).join('\n');
  assert.deepEqual(decodeText(iconv.encode(text, 'cp1252')), { text, encoding: 'windows-1252', doubtful: false });
});

test('a stated encoding leaves UTF-8 alone, and is doubted where bytes do not fit it', () => {
  assert.equal(decodeText(Buffer.from('Světla'), { encoding: 'windows-1250' }).text, 'Světla');
  assert.ok(decodeText(iconv.encode('Už', 'windows-1250'), { encoding: 'iso-8859-2' }).doubtful);
});
