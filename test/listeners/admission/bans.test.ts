import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Bans } from '../../../src/listeners/admission/bans.ts';
import { Seats } from '../../../src/listeners/admission/seats.ts';

test('a ban runs out at its time, and a later one replaces it', () => {
  let nowMs = 0;
  const bans = new Bans(() => nowMs);
  bans.add({ target: '192.0.2.1', untilMs: 1000 });
  bans.add({ target: '192.0.2.2' });
  bans.add({ target: '192.0.2.2', untilMs: 2000 });
  nowMs = 999;
  assert.ok(bans.covering('192.0.2.1'));
  nowMs = 1000;
  assert.equal(bans.lift('192.0.2.1'), false);
  assert.equal(bans.covering('192.0.2.1'), undefined);
  assert.deepEqual(bans.list, [{ target: '192.0.2.2', untilMs: 2000 }]);
});

test('a ban is lifted under any spelling of its target', () => {
  const bans = new Bans();
  for (const [added, listed, lifted] of [
    ['2001:DB8::1', '2001:db8::/64', '2001:db8:0::/64'],
    ['::ffff:192.0.2.1', '192.0.2.1', '192.0.2.1/32'],
  ]) {
    assert.equal(bans.add({ target: added }).target, listed);
    assert.equal(bans.lift(lifted), true);
  }
  assert.throws(() => bans.add({ target: 'everyone' }), /"everyone" is not an address/);
  bans.replace([{ target: 'everyone' }, { target: '10.0.0.0/8' }]);
  assert.deepEqual(bans.list, [{ target: '10.0.0.0/8' }]);
});

test('a banned address that may be an operator gets a handshake within the lists and the rate, and no seat', async () => {
  const seats = new Seats({ deny: ['192.0.2.2'], connectionsPerSecond: 0.001, maxPerAddress: 1 });
  seats.bans.add({ target: '192.0.2.0/24' });
  const knock = async (address: string) => (await seats.checkConnection(address, 1, true))?.cause;
  assert.equal((await seats.checkConnection('192.0.2.1'))?.cause, 'banned');
  assert.deepEqual(
    [await knock('192.0.2.1'), await knock('192.0.2.1'), await knock('192.0.2.1'), await knock('192.0.2.2')],
    [undefined, undefined, 'rate', 'denied'],
  );
  assert.equal((await seats.admit('192.0.2.1')).cause, 'banned');
});
