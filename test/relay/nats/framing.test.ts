import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Packer, Unpacker, WireError } from '../../../src/relay/nats/framing.ts';
import { checked, TO_EDGE, TO_ORIGIN } from '../../../src/relay/nats/protocol.ts';

const SEEDED = { seed: 7, numRuns: 200 };
const message = fc.record({ type: fc.string(), bytes: fc.uint8Array({ maxLength: 2000, size: 'max' }) });

function unpackAll(parts: Uint8Array[]) {
  const unpacker = new Unpacker();
  return parts.flatMap((part) => unpacker.unpack(part) ?? []);
}

test('a message arrives whole under any size limit, between the parts of another sender', () => {
  fc.assert(
    fc.property(message, message, fc.integer({ min: 32, max: 3000 }), (first, second, maxBytes) => {
      const sent = [first, second].map((it) => ({ it, packer: new Packer() }));
      const parts = sent.flatMap(({ it, packer }) => [...packer.pack(it, maxBytes).entries()]);
      assert.ok(parts.every(([, part]) => part.length <= maxBytes));
      const received = unpackAll(parts.sort(([a], [b]) => a - b).map(([, part]) => part));
      for (const { it, packer } of sent) {
        const own = received.filter(({ sender }) => sender === packer.sender);
        assert.deepEqual(own, [{ sender: packer.sender, message: { type: it.type, bytes: Buffer.from(it.bytes) } }]);
      }
    }),
    SEEDED,
  );
});

test('exactly the messages that lose a part are dropped', () => {
  const arrivals = fc.array(fc.array(fc.boolean(), { minLength: 3, maxLength: 3 }));
  fc.assert(
    fc.property(arrivals, (arrives) => {
      const packer = new Packer();
      const parts = arrives.flatMap((kept, i) =>
        packer.pack({ type: `${i}`, bytes: new Uint8Array(200) }, 100).filter((_, part) => kept[part]),
      );
      const whole = arrives.flatMap((kept, i) => (kept.every(Boolean) ? [`${i}`] : []));
      assert.deepEqual(
        unpackAll(parts).map(({ message }) => message.type),
        whole,
      );
    }),
    SEEDED,
  );
});

test('a damaged message is believed only if it is still well formed, and otherwise says why not', () => {
  const [good] = new Packer().pack({ type: 'rooms', rooms: [{ name: 'main', title: null, audience: 3 }] }, 1000);
  const place = fc.nat(good.length - 1);
  let refused = 0;
  fc.assert(
    fc.property(place, fc.nat(255), fc.option(place), (at, byte, length) => {
      const bad = Buffer.from(good).fill(byte, at, at + 1);
      try {
        for (const { message } of unpackAll([bad.subarray(0, length ?? undefined)])) checked(TO_EDGE, message);
      } catch (error) {
        assert.ok(error instanceof WireError, String(error));
        refused++;
      }
    }),
    { ...SEEDED, numRuns: 2000 },
  );
  assert.ok(refused > 1000);
});

test('a refusal names the field at fault', () => {
  const picture = { type: 'picture', feed: 'main', serial: 1, sentAtMs: 0, bytes: Uint8Array.of(1) };
  const format = { width: 100_000, height: 90, config: '' };
  assert.throws(() => checked(TO_EDGE, { ...picture, format }), /malformed at format\.width/);
  assert.throws(() => checked(TO_EDGE, { ...picture, feed: 'a.>' }), /malformed at feed/);
  assert.throws(() => checked(TO_ORIGIN, { type: 7 }), /malformed at type/);
});

test('a message without end is given up', () => {
  const parts = new Packer().pack({ type: 'long', bytes: new Uint8Array(34 * 2 ** 20) }, 2 ** 20);
  assert.throws(() => unpackAll(parts), /larger than 32 MiB/);
});
