import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ReportedTerminal } from '../../../src/listeners/base-connection.ts';
import { Negotiation, parseVariables } from '../../../src/listeners/telnet/negotiation.ts';
import { DO, DONT, IAC, IP, OPTION, SB, SE, WILL, WONT } from '../../../src/listeners/telnet/option-state-machine.ts';
import { MAX_SUBNEGOTIATION_BYTES, TelnetParser } from '../../../src/listeners/telnet/parser.ts';
import { MAX_SIZE } from '../../../src/terminal/size-and-rect.ts';

const RUNS = { seed: 6, numRuns: 1000 };
const byte = fc.integer({ min: 0, max: 255 });
const verb = fc.constantFrom(WILL, WONT, DO, DONT);
const option = fc.oneof(fc.constantFrom(...Object.values(OPTION)), byte);
const telling = fc.oneof(fc.constantFrom(IAC, SB, SE, IP, 0, 1, 2, 3, 10, 13, 27), byte);
const telnetStream = fc
  .array(
    fc.oneof(
      fc.array(telling, { maxLength: 8 }),
      fc.tuple(fc.constant(IAC), verb, option),
      fc.tuple(option, fc.array(telling, { maxLength: 12 })).map(([code, body]) => [IAC, SB, code, ...body, IAC, SE]),
    ),
    { maxLength: 30, size: 'max' },
  )
  .map((parts) => Buffer.from(parts.flat()));

/** The events in a stream cut at these places, with each byte of data as an event of its own. */
function parseTelnet(bytes: Buffer, cuts: number[] = []) {
  const parser = new TelnetParser();
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)), bytes.length].sort((a, b) => a - b);
  return ends
    .flatMap((end, i) => parser.push(bytes.subarray(ends[i - 1] ?? 0, end)))
    .flatMap((event) => (event.type === 'data' ? [...event.bytes] : [event]));
}

test('any bytes give the same events however they are split', () => {
  fc.assert(
    fc.property(telnetStream, fc.array(fc.nat()), (bytes, cuts) => {
      const whole = parseTelnet(bytes);
      assert.deepEqual(parseTelnet(bytes, cuts), whole);
      assert.deepEqual(parseTelnet(bytes, [...bytes.keys()]), whole);
    }),
    RUNS,
  );
});

test('every size is read, with 255 escaped or, as BusyBox sends it, not', () => {
  const side = fc.oneof(fc.constant(255), fc.integer({ min: 1, max: 640 }));
  fc.assert(
    fc.property(side, side, fc.boolean(), (cols, rows, escaped) => {
      const size = [cols >> 8, cols & 255, rows >> 8, rows & 255];
      const body = size.flatMap((each) => (escaped && each === IAC ? [IAC, IAC] : [each]));
      const events = parseTelnet(Buffer.from([IAC, SB, OPTION.naws, ...body, IAC, SE, 0x71]));
      assert.deepEqual(events, [{ type: 'subnegotiation', option: OPTION.naws, payload: Buffer.from(size) }, 0x71]);
    }),
    RUNS,
  );
});

test('Enter is one CR, whichever way it is sent', () => {
  assert.deepEqual(parseTelnet(Buffer.from('a\r\0b\r\nc\rd')), [...Buffer.from('a\rb\rc\rd')]);
});

test('an endless subnegotiation is an error', () => {
  const parser = new TelnetParser();
  assert.deepEqual(parser.push(Buffer.from([IAC, SB, ...Array(MAX_SUBNEGOTIATION_BYTES).fill(1)])), []);
  assert.throws(() => parser.push(Buffer.of(1)), /a subnegotiation of more than 4096 bytes/);
});

function negotiate(send: (...bytes: number[]) => void) {
  return new Negotiation(new ReportedTerminal(), {
    send,
    mayCompress: true,
    setCompression() {},
    receipt: () => assert.fail('a receipt for no mark'),
  });
}

test('whatever a client says, what is known of its terminal stays small and safe', () => {
  fc.assert(
    fc.property(telnetStream, (bytes) => {
      const negotiation = negotiate(() => {});
      for (const event of new TelnetParser().push(bytes)) {
        if (event.type === 'option') negotiation.option(event.verb, event.option);
        if (event.type === 'subnegotiation') negotiation.subnegotiation(event.option, event.payload);
      }
      const { size, types, env } = negotiation.terminal;
      assert.ok(size.cols >= 1 && size.cols <= MAX_SIZE.cols && size.rows >= 1 && size.rows <= MAX_SIZE.rows);
      assert.doesNotMatch([...types, ...Object.entries(env).flat()].join(), /\p{Cc}/u);
    }),
    RUNS,
  );
});

test('negotiation ends, even with a client that agrees again each time it is told', () => {
  const agreement = { [WILL]: DO, [DO]: WILL, [WONT]: DONT, [DONT]: WONT };
  const stateful = option.filter((code) => code !== OPTION.timingMark);
  fc.assert(
    fc.property(fc.uniqueArray(fc.tuple(verb, stateful), { selector: ([, code]) => code }), (opening) => {
      const pending = opening.map(([said, code]) => [said, code]);
      const negotiation = negotiate((_iac, said, code) => {
        if (said !== SB && code !== OPTION.timingMark) pending.push([agreement[said], code]);
      });
      for (const [turn, [said, code]] of pending.entries()) {
        assert.ok(turn < 20 + 4 * opening.length, 'a loop');
        negotiation.option(said, code);
      }
    }),
    RUNS,
  );
});

test('NEW-ENVIRON: names and values survive escaping', () => {
  const text = fc.string({ unit: fc.constantFrom('\0', '\x01', '\x02', '\x03', 'a', '=', 'é') });
  const escaped = (each: string) => each.replace(/[\0-\x03]/g, '\x02$&');
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text)), (pairs) => {
      const list = pairs.map(([name, value]) => `\x03${escaped(name)}\x01${escaped(value)}`).join('');
      assert.deepEqual(parseVariables(Buffer.from(list)), pairs);
    }),
    RUNS,
  );
});
