import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { InputParser } from '../../src/terminal/input-parser.ts';

const RUNS = { seed: 1, numRuns: 1000 };
const bytes = (text: string) => Buffer.from(text, 'latin1');
const parse = (text: string) => new InputParser().push(bytes(text));
const keys = (text: string) => parse(text).map((input) => (input.type === 'key' ? input.key : input.type));

// Pieces of real sequences reach states that random bytes seldom do.
const PIECES = [
  '\x1b',
  '\x1b[',
  '\x1bO',
  '\x1bP',
  '\x1b]',
  '\x1b\\',
  '\x1b[M',
  '\x1b[<',
  '12;',
  '0',
  'R',
  'M',
  '~',
  '\r',
];
const stream = fc
  .array(fc.oneof(fc.constantFrom(...PIECES).map(bytes), fc.uint8Array({ maxLength: 3 })), { maxLength: 60 })
  .map((pieces) => Buffer.concat(pieces));

test('reads letters, control keys and every form of the arrows', () => {
  assert.deepEqual(keys('q? \x03\x04\t\x7f'), ['q', '?', ' ', 'ctrl-c', 'ctrl-d', 'tab', 'backspace']);
  assert.deepEqual(keys('\x1b[A\x1bOB\x1b[1;5C\x1b[D\x1b[1~\x1bOF'), ['up', 'down', 'right', 'left', 'home', 'end']);
});

test('reads UTF-8 as characters, and drops what is broken or a control', () => {
  assert.deepEqual(keys(Buffer.from('é日🎬\u009b').toString('latin1')), ['é', '日', '🎬']);
  assert.deepEqual(keys('\xc3a\xa9\xe6\x97\xc3\xa9\xa9\xff'), ['a', 'é']);
});

test('Enter is one key however the client sends it', () => {
  for (const enter of ['\r', '\n', '\r\n', '\r\0', '\x1bOM']) assert.deepEqual(keys(enter + enter), ['enter', 'enter']);
});

test('reads replies, and none of their letters as keys', () => {
  assert.deepEqual(parse('\x1b[>41;379;0c\x1b[?64;1;22c\x1b[12;80R\x1b[=67;84c'), [
    { type: 'secondary', parameters: [41, 379, 0] },
    { type: 'primary', parameters: [64, 1, 22] },
    { type: 'cursor', row: 11, col: 79 },
    { type: 'primary', parameters: [67, 84] },
  ]);
  assert.deepEqual(keys('\x1bP>|quux 1.0\x1b\\\x1b]11;rgb:q\x07\x1b[?2026;2$y\x1b[[A\x1b[15~x'), ['x']);
});

test('reads clicks and the wheel in the SGR and X10 forms, and drops releases and drags', () => {
  assert.deepEqual(parse('\x1b[<0;300;5M\x1b[<0;300;5m\x1b[<32;1;1M\x1b[<65;2;2M\x1b[M q\xf0\x1b[M#qq'), [
    { type: 'mouse', action: 'click', col: 299, row: 4 },
    { type: 'mouse', action: 'wheel-down', col: 1, row: 1 },
    { type: 'mouse', action: 'click', col: 80, row: 207 },
  ]);
});

test('a lone Escape is known by what follows it, or by a flush', () => {
  assert.deepEqual(keys('\x1bq\x1b\x1b[1;1R'), ['escape', 'q', 'escape', 'cursor']);
  const parser = new InputParser();
  assert.deepEqual(parser.push(bytes('\x1b')), []);
  assert.ok(parser.pending);
  assert.deepEqual(parser.flush(), [{ type: 'key', key: 'escape' }]);
  assert.ok(!parser.pending);
});

test('an endless sequence is given up', () => {
  for (const opener of ['\x1b[', '\x1bO', '\x1bP']) assert.equal(keys(`${opener}${'1'.repeat(300)}q`).at(-1), 'q');
});

test('gives the same result however the bytes are split', () => {
  const property = fc.property(stream, fc.array(fc.nat(8), { minLength: 1 }), (data, sizes) => {
    const parser = new InputParser();
    const pieces = [];
    for (let at = 0, i = 0; at < data.length; i++) {
      const size = 1 + sizes[i % sizes.length];
      pieces.push(...parser.push(data.subarray(at, at + size)));
      at += size;
    }
    assert.deepEqual(pieces, new InputParser().push(data));
  });
  fc.assert(property, RUNS);
});

test('after any bytes, Ctrl-C and a cursor report still get through', () => {
  const property = fc.property(stream, (data) => {
    const after = (text: string) => new InputParser().push(Buffer.concat([data, bytes(text)])).at(-1);
    assert.deepEqual(after('\x03'), { type: 'key', key: 'ctrl-c' });
    assert.deepEqual(after('\x1b[3;4R'), { type: 'cursor', row: 2, col: 3 });
  });
  fc.assert(property, RUNS);
});
