import assert from 'node:assert/strict';
import { test } from 'node:test';
import { detect, probe, type Replies } from '../../src/terminal/capabilities.ts';

const info = (types: string, env = {}, cols = 80) => ({
  size: { cols, rows: 24 },
  types: types.split(',').filter(Boolean),
  env,
  interactive: true,
});
const utf8 = (...secondary: number[]) => ({ secondary, column: 2 });
const RGB = { COLORTERM: 'truecolor' };

const CASES: [name: string, types: string, env: object, replies: Replies, expected: string][] = [
  ['xterm', 'xterm', {}, utf8(41, 379, 0), 'truecolor half utf8'],
  ['xterm from before RGB', 'xterm', {}, utf8(41, 297, 0), '256 half utf8'],
  [
    'xterm in a Latin-1 locale',
    'xterm',
    { LANG: 'C.UTF-8' },
    { secondary: [41, 379], column: 4 },
    'truecolor spaces ascii',
  ],
  ['a terminal with wide blocks', 'xterm', RGB, { column: 3 }, 'truecolor spaces utf8-wide'],
  ['VTE', 'xterm-256color', {}, utf8(65, 6001, 1), 'truecolor half utf8'],
  ['PuTTY', 'xterm', {}, utf8(0, 136, 0), 'truecolor half utf8'],
  ['Windows Terminal', 'xterm-256color', {}, { primary: [61, 6, 7], column: 2 }, 'truecolor half utf8'],
  ['iTerm2', 'xterm-256color', {}, utf8(0, 95, 0), 'truecolor half utf8'],
  ['iTerm2, by its variable', 'xterm-256color', { LC_TERMINAL: 'iTerm2' }, {}, 'truecolor half utf8'],
  ['Terminal.app', 'xterm-256color', {}, utf8(1, 95, 0), '256 half utf8'],
  ['Terminal.app that claims RGB', 'xterm-256color', RGB, utf8(1, 95, 0), 'truecolor half utf8'],
  ['Ghostty as xterm', 'xterm-256color', {}, { ...utf8(1, 10, 0), primary: [62, 22] }, 'truecolor half utf8'],
  ['another VT220 emulator', 'xterm-256color', {}, { ...utf8(1, 10, 0), primary: [62] }, '256 half utf8'],
  ['kitty', 'xterm-kitty', {}, {}, 'truecolor half utf8'],
  ['tmux calling itself screen', 'screen-256color', {}, utf8(84, 0, 0), 'truecolor half utf8'],
  ['tmux', 'tmux-256color', RGB, utf8(84, 0, 0), 'truecolor half utf8'],
  ['GNU screen inside a stock xterm', 'screen', {}, utf8(83, 40900, 0), '16 half utf8'],
  ['GNU screen inside an RGB terminal', 'xterm-256color', RGB, utf8(83, 40900, 0), '256 half utf8'],
  ['GNU screen before it answers', 'screen.xterm-256color', RGB, {}, '256 half utf8'],
  ['GNU screen on the Linux console', 'screen.linux', {}, utf8(83, 40900, 0), '16 half utf8'],
  ['urxvt', 'rxvt-unicode-256color', {}, utf8(85, 95, 0), '256 half utf8'],
  ['the Linux console', 'linux', {}, { primary: [6], column: 2 }, '16 half utf8'],
  ['SyncTERM', 'syncterm', {}, { primary: [67, 84, 101, 114, 109, 1], column: 0 }, 'truecolor cp437 cp437'],
  ['Windows telnet', 'ansi,vt100,vt52,vtnt', {}, { column: 4 }, '16 cp437 cp437'],
  ['a silent ANSI terminal', 'ansi', {}, {}, '16 spaces ascii'],
  ['a VT100', 'vt100', { LANG: 'C.UTF-8' }, { primary: [1, 2], column: 0 }, 'mono ascii ascii'],
  ['a MUD client with everything', 'tintin++,xterm,mtts 271', {}, {}, 'truecolor half utf8'],
  ['a MUD client without UTF-8', 'ansi,ansi,mtts 9', {}, {}, '256 spaces ascii'],
  ['a silent terminal', 'xterm-256color', {}, {}, '256 half utf8'],
  ['a silent terminal in a Latin-1 locale', 'xterm', { LANG: 'de_DE.ISO-8859-1' }, {}, '256 spaces ascii'],
  ['netcat', '', {}, {}, '256 half utf8'],
];

for (const [name, types, env, replies, expected] of CASES) {
  test(`${name} gets ${expected}`, () => {
    const { look, charset } = detect(info(types, env), { replies });
    assert.equal(`${look.colors} ${look.glyphs} ${charset}`, expected);
  });
}

test("the viewer's choice beats the evidence, and the text follows the glyphs", () => {
  const chosen = { colors: 'truecolor', glyphs: 'quadrant' } as const;
  assert.deepEqual(detect(info('vt100'), { chosen }), { look: chosen, charset: 'utf8' });
  assert.equal(detect(info('xterm'), { chosen: { glyphs: 'ascii' } }).charset, 'ascii');
  assert.equal(detect(info('xterm'), { chosen: { glyphs: 'ascii' }, replies: { column: 2 } }).charset, 'utf8');
});

test('sharp is the sharpest set that a terminal is known to draw, or else blocks', () => {
  const sharp = (types: string, replies: Replies, env = {}) =>
    detect(info(types, env), { replies, chosen: { glyphs: 'sharp' } }).look.glyphs;
  assert.equal(sharp('xterm', utf8(41, 379, 0)), 'blocks');
  assert.equal(sharp('', {}), 'blocks');
  assert.equal(sharp('xterm-kitty', {}), 'sextant');
  assert.equal(sharp('xterm-256color', utf8(1, 4000, 26)), 'sextant');
  assert.equal(sharp('xterm-kitty', utf8(1, 4000, 42)), 'octant');
  assert.equal(sharp('foot', utf8(1, 11_301, 0)), 'sextant');
  assert.equal(sharp('xterm-256color', utf8(65, 7006, 1)), 'sextant');
  assert.equal(sharp('xterm-256color', utf8(61, 8000, 1)), 'octant');
  assert.equal(sharp('xterm-256color', {}, { VTE_VERSION: '7802' }), 'octant');
  assert.equal(sharp('xterm-ghostty', {}), 'octant');
  assert.equal(sharp('xterm-kitty', utf8(84, 0, 0), { VTE_VERSION: '7802' }), 'blocks');
  assert.equal(sharp('linux', { column: 2 }), 'half');
  assert.equal(sharp('syncterm', {}), 'cp437');
});

test("a room's default gives way to the viewer's choice, and to a terminal that cannot read it", () => {
  assert.equal(detect(info('xterm'), { defaultGlyphs: 'octant' }).look.glyphs, 'octant');
  assert.equal(detect(info('xterm'), { defaultGlyphs: 'ascii' }).look.glyphs, 'ascii');
  assert.equal(detect(info('xterm'), { defaultGlyphs: 'sharp', chosen: { glyphs: 'half' } }).look.glyphs, 'half');
  assert.equal(detect(info('xterm'), { defaultGlyphs: 'cp437' }).look.glyphs, 'half');
  assert.equal(detect(info('vt100'), { defaultGlyphs: 'blocks' }).look.glyphs, 'ascii');
});

test('on a screen too narrow for the sample, the column proves nothing', () => {
  assert.equal(detect(info('xterm', { LANG: 'C' }, 3), { replies: { column: 2 } }).look.glyphs, 'spaces');
});

test('the probe holds no C1 control, and no query that a terminal might print', () => {
  assert.ok(Buffer.from(probe(true)).every((byte) => byte < 0x80 || (byte >= 0xa0 && byte < 0xff)));
  assert.doesNotMatch(probe(true), /\x1bP|\$p/);
});

test('`pixels` is the kind that a terminal is known to take, or else its sharpest cells', () => {
  const cases: [types: string, env: object, replies: Replies, expected: string][] = [
    ['xterm-256color', {}, utf8(1, 4000, 26), 'kitty-pixels'],
    ['xterm-ghostty', {}, {}, 'kitty-pixels'],
    ['xterm-256color', { LC_TERMINAL: 'iTerm2' }, {}, 'iterm-pixels'],
    ['xterm-256color', {}, utf8(1, 277, 0), 'iterm-pixels'],
    ['xterm-256color', {}, { ...utf8(1, 115, 0), primary: [62, 1, 4] }, 'iterm-pixels'],
    ['xterm-256color', {}, { ...utf8(0, 115, 0), primary: [1, 2] }, 'blocks'],
    ['tmux-256color', { LC_TERMINAL: 'iTerm2' }, utf8(84, 0, 0), 'blocks'],
    ['xterm', {}, utf8(41, 379, 0), 'blocks'],
    ['vt100', {}, {}, 'ascii'],
  ];
  for (const [types, env, replies, expected] of cases) {
    assert.equal(detect(info(types, env), { replies, chosen: { glyphs: 'pixels' } }).look.glyphs, expected, types);
  }
});
