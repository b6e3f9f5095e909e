/** How a language looks in the code pages that were used for it before Unicode. */
export interface Alphabet {
  /** The codes of the languages that it serves. */
  readonly languages: readonly string[];
  /** The commonest first. */
  readonly encodings: readonly string[];
  /** Its letters beyond ASCII, in lower case, roughly from the commonest to the rarest. */
  readonly letters: string;
  /** Some of its commonest words, which tell apart languages whose accented letters share bytes. */
  readonly words: readonly string[];
  /** Where a script has thousands of letters: the first and last code of the everyday ones, in the first encoding. */
  readonly everyday?: readonly [number, number];
}

const WESTERN = 'windows-1252 iso-8859-15 cp850 macintosh';
const CENTRAL = 'windows-1250 iso-8859-2 cp852';
const BALTIC = 'windows-1257 iso-8859-13 iso-8859-4 cp775';
const CYRILLIC = 'windows-1251 koi8-r cp866 iso-8859-5 maccyrillic';

function row(languages: string, encodings: string, letters: string, words = ''): Alphabet {
  return { languages: languages.split(' '), encodings: encodings.split(' '), letters, words: words.split(' ') };
}

const CHINESE_SHARED = '的我你是了不一在有好他就要到人那去她道以想知都也能可很上来下看得吧大子事生和真出天把做起心多啊';
const CHINESE_SIMPLIFIED = `${CHINESE_SHARED}们这么个说什没会吗为对时还过里现样给点让请谢走快中家只再回别开后电话儿`;
const CHINESE_TRADITIONAL = `${CHINESE_SHARED}們這麼個說什沒會嗎為對時還過裡現樣給點讓請謝走快中家只再回別開後電話來`;
const JAPANESE =
  'いのなたてだっしんかはとにうでるがすらまあれこもをくりそよおきさねわけどえつせちーンじめやみばごろゃスルトイ';
const KOREAN =
  '이다가는요어하고지아에그을나해니리야거서게도은한있내의기를사자말시로라마수면네들만제안것일습우보까여데했없주무정';

/** Where two fit a text equally well, the earlier wins. */
export const ALPHABETS: readonly Alphabet[] = [
  row('en', WESTERN, 'éèáñíóàçöüïêôâëäú', 'the you and to it is of that what this in we my was for'),
  row('es gl eu', WESTERN, 'íáéóñúü', 'que de no la el es y en lo un por qué una los con está'),
  row('fr', WESTERN, 'éàèêçôîùâûœïë', 'de je est pas le vous la tu que un il et à les une ce'),
  row('pt', WESTERN, 'ãéáçêíóúõàâôü', 'que não o de é você e um eu para se uma com os do em'),
  row('de', WESTERN, 'üäößé', 'ich sie das ist du nicht die und es der wir zu ein mit'),
  row('it', WESTERN, 'èàòùìé', 'non di che è e la il un per mi sono ho una ma più'),
  row('nl af', WESTERN, 'ëéïèóöêüá', 'ik je het de dat is een niet en van we wat zijn'),
  row('ca', WESTERN, 'éàóèíçòúïü', 'que no de la el és i un per què amb els una'),
  row('sv', WESTERN, 'äåöé', 'jag det du är inte att en och har vi på för'),
  row('da no nb nn', WESTERN, 'åøæéò', 'jeg det du er ikke at en og har vi på til'),
  row('fi', WESTERN, 'äöåšž', 'on ei ja se että en hän mitä oli olen minä'),
  row('is fo', WESTERN, 'ðáíéþóæúöýø', 'ég að er það ekki þú og við á í'),
  row('sq', WESTERN, 'ëç', 'të në e nuk për një është me që'),
  row('cs', CENTRAL, 'íáěéřžčýšůúňťďó', 'to se je na že co jsem v si tak ale za jste jsi'),
  row('sk', CENTRAL, 'áíčžýéšúťľôňďäóĺŕ', 'to sa je na že čo som v si tak ale za ste'),
  row('pl', CENTRAL, 'łężąóśćńź', 'nie to się w na i z co jest że do tak jak mnie'),
  row('hu', CENTRAL, 'éáöóőíüúű', 'a az nem hogy és egy van is meg ez de csak'),
  row('ro', CENTRAL, 'ăţşîâ', 'nu să de şi o în ce e la pe cu mai este că'),
  row('hr bs sr sl', CENTRAL, 'ščžćđ', 'je da ne se to sam i u na ti li za što si'),
  row('tr', 'windows-1254 cp857', 'ıüşçğöİâîû', 'bir bu ne ve mi için ben de çok sen var değil'),
  row('lt', BALTIC, 'šėžąųįūčę', 'ir aš kad tai tu ne yra ar į taip jis kaip'),
  row('lv', BALTIC, 'āēīšūņļžķčģ', 'es ir un tu ka tas ar vai ko man uz nav'),
  row('et', `${BALTIC} windows-1252`, 'äõüöšž', 'on ma ei ja sa see et ta mis kas oli'),
  row(
    'vi',
    'windows-1258 viscii tcvn',
    'đôàưáóạêìếảấâờốệộớểậủãợềơúởịầắữọíừứòồựùụặổửẽỏăýéẹằẫỉĩũễẻẩỗỡẳèõỹẵỷỳỵ',
    'tôi không anh là có một và cho em ta',
  ),
  row('ru', CYRILLIC, 'оеатнисвлрмдкуяпыьзбчгжйшхюэцщёфъ', 'не я что в и ты это на с мы'),
  row('uk be', 'windows-1251 koi8-u cp866 maccyrillic', 'оанеитівсрмдуклязпбьчгйжшщхцюєїыўэёфґ', 'не я що в і на це'),
  row('bg', 'windows-1251 cp866 iso-8859-5 maccyrillic', 'аеотинсрвдкмлпзяъгбчущшжйхцфюь', 'да не се е на и ще'),
  row('sr mk bs', 'windows-1251 iso-8859-5', 'аеоинтсдрмвјуклпзгшбчћжцњхљђфќѓџѕ', 'да је не се на и'),
  row('el', 'windows-1253 iso-8859-7 cp737', 'αοετνισμρκπυςλίέηάόδγωήύθχώφβξζψϊΐϋΰ', 'να το δεν και θα είναι'),
  row('he yi', 'windows-1255 cp862', 'יוהאלתמרבנשכעדםחזקפןסטצגךףץ', 'את לא אני זה של מה'),
  row('ar', 'windows-1256 iso-8859-6 cp720', 'اليمنوهتأربكعدةفسقحذجىشإصخطثزضغظئءآؤًَُِّ', 'لا من في أن ما هذا'),
  row('fa ur', 'windows-1256', 'ايرنهمودتبکسشلخكزگفےہآعجقچحپںھصطضظغذثژئٹڈڑ', 'و به که رو از من'),
  row('th', 'windows-874', 'า่นอร้เกมังยไวีดทลิคะหตบสจขแปุชพใ็ูืำ์ณึโถผซญษศธภ๊ฉๆฟฮ๋ฝฐฤฎฏฆฑฒฬฯ'),
  { ...row('zh', 'gb18030', CHINESE_SIMPLIFIED), everyday: [0xb0a1, 0xd7f9] },
  { ...row('zh yue', 'big5', CHINESE_TRADITIONAL), everyday: [0xa440, 0xc67e] },
  { ...row('ja', 'shift_jis euc-jp', JAPANESE), everyday: [0x829f, 0x9872] },
  { ...row('ko', 'cp949', KOREAN), everyday: [0xb0a1, 0xc8fe] },
];
