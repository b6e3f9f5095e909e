import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { addressKey, isWithin, parseNetwork, parseNetworks } from '../../src/listeners/admission/ip-address.ts';
import { parseProxyHeader } from '../../src/listeners/admission/proxy-protocol.ts';
import { ListenerError } from '../../src/listeners/error.ts';
import { parseOperators } from '../../src/listeners/ssh/authorized-keys.ts';
import { parseVariables } from '../../src/listeners/telnet/environ.ts';
import { Negotiation } from '../../src/listeners/telnet/negotiation.ts';
import { DO, DONT, IAC, IP, OPTION, SB, SE, WILL, WONT } from '../../src/listeners/telnet/options.ts';
import { MAX_SUBNEGOTIATION_BYTES, TelnetParser } from '../../src/listeners/telnet/parser.ts';
import { MAX_SIZE } from '../../src/terminal/geometry.ts';
import { proxyV2 } from './foyer.ts';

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

test('telnet: any bytes give the same events however they are split', () => {
  fc.assert(
    fc.property(telnetStream, fc.array(fc.nat()), (bytes, cuts) => {
      const whole = parseTelnet(bytes);
      assert.deepEqual(parseTelnet(bytes, cuts), whole);
      assert.deepEqual(parseTelnet(bytes, [...bytes.keys()]), whole);
    }),
    RUNS,
  );
});

test('telnet: every size is read, with 255 escaped or, as BusyBox sends it, not', () => {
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

test('telnet: Enter is one CR, whichever way it is sent', () => {
  assert.deepEqual(parseTelnet(Buffer.from('a\r\0b\r\nc\rd')), [...Buffer.from('a\rb\rc\rd')]);
});

test('telnet: an endless subnegotiation overflows once, and nothing follows', () => {
  const endless = Buffer.from([IAC, SB, ...Array(3 * MAX_SUBNEGOTIATION_BYTES).fill(65), IAC, SE, 65]);
  assert.deepEqual(parseTelnet(endless), [{ type: 'overflow' }]);
});

function negotiate(send: (...bytes: number[]) => void) {
  return new Negotiation({ send, setCompression() {}, receipt: () => assert.fail('a receipt for no mark') });
}

test('telnet: whatever a client says, what is known of its terminal stays small and safe', () => {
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

test('telnet: negotiation ends, even with a client that agrees again each time it is told', () => {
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

const proxyHeader = fc.oneof(
  fc.ipV4().map((address) => ({ address, bytes: Buffer.from(`PROXY TCP4 ${address} 192.0.2.1 65535 22\r\n`) })),
  fc.ipV4().map((address) => ({ address, bytes: proxyV2(address) })),
  fc.constantFrom(
    { address: '2001:db8::7', bytes: Buffer.from('PROXY TCP6 2001:DB8:0::7 ::1 1 22\r\n') },
    { address: '2001:db8::7', bytes: proxyV2('2001:db8::7') },
    { address: '192.0.2.7', bytes: proxyV2('::ffff:192.0.2.7') },
    { address: undefined, bytes: Buffer.from('PROXY UNKNOWN\r\n') },
    { address: undefined, bytes: Buffer.from('\r\n\r\n\0\r\nQUIT\n\x20\0\0\0') },
  ),
);

test('PROXY: a header is incomplete until its last byte, and takes nothing after it', () => {
  fc.assert(
    fc.property(proxyHeader, fc.uint8Array(), ({ address, bytes }, rest) => {
      for (const end of bytes.keys()) assert.equal(parseProxyHeader(bytes.subarray(0, end)), 'incomplete');
      const header = parseProxyHeader(Buffer.concat([bytes, rest]));
      assert.deepEqual([header.length, header.address], [bytes.length, address]);
    }),
    { ...RUNS, numRuns: 200 },
  );
});

test('PROXY: a damaged header gets one verdict, however much of what follows has come', () => {
  const damage = fc.array(fc.tuple(fc.nat(), byte), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(proxyHeader, damage, ({ bytes }, changes) => {
      const stream = Buffer.concat([bytes, Buffer.alloc(5000, 'x')]);
      for (const [at, value] of changes) stream[at % bytes.length] = value;
      const verdict = parseProxyHeader(stream);
      assert.notEqual(verdict, 'incomplete');
      if (verdict.address !== undefined) assert.ok(addressKey(verdict.address));
      for (let end = 0; end < 120; end++) {
        const early = parseProxyHeader(stream.subarray(0, end));
        if (early !== 'incomplete') assert.deepEqual(early, verdict);
      }
    }),
    { ...RUNS, numRuns: 500 },
  );
});

test('networks: only plain spellings are taken, and an address is within those of its own family', () => {
  for (const text of ['10.1', '0x7f.0.0.1', '010.0.0.1', '10.0.0.0/33', '::/129', '10.0.0.0/', 'example.org', '']) {
    assert.equal(parseNetwork(text), undefined, text);
  }
  const networks = parseNetworks(['192.0.2.0/25', '2001:DB8::/32', '::ffff:198.51.100.0/120']);
  for (const inside of ['192.0.2.127', '::ffff:192.0.2.1', '2001:db8:1::1', '198.51.100.9']) {
    assert.ok(isWithin(inside, networks), inside);
  }
  for (const outside of ['192.0.2.128', '2001:db9::1', 'local']) assert.ok(!isWithin(outside, networks), outside);
  fc.assert(
    fc.property(fc.oneof(fc.ipV4(), fc.ipV6()), (address) => isWithin(address, parseNetworks([addressKey(address)]))),
    RUNS,
  );
});

test('operators: any text is a list of keys, or an error that names the line and is safe to print', () => {
  const word = fc.constantFrom('ssh-ed25519', 'ssh-rsa', 'sk-\x1b', 'AAAA', '"', '\\', ' ', ',', 'from=', '#', '\n');
  fc.assert(
    fc.property(fc.string({ unit: word, maxLength: 40, size: 'max' }), (text) => {
      try {
        assert.deepEqual(parseOperators(text, 'keys'), []);
      } catch (error) {
        assert.ok(error instanceof ListenerError, error);
        assert.match(error.message, /^keys, line \d+: \P{Cc}+$/u);
      }
    }),
    RUNS,
  );
});
