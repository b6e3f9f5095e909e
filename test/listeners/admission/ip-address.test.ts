import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { addressKey, isWithin, parseNetwork, parseNetworks } from '../../../src/listeners/admission/ip-address.ts';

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
    { seed: 6, numRuns: 1000 },
  );
});
