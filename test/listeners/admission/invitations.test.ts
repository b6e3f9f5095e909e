import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Invitations } from '../../../src/listeners/admission/invitations.ts';

const rooms = (codes: Record<string, string | undefined>) =>
  Object.entries(codes).map(([name, invite]) => ({ name, invite }));

test('a code opens every room that has it, however it is spaced or cased', async () => {
  const invitations = new Invitations();
  invitations.configure(rooms({ open: undefined, one: 'Open-Sesame', two: 'opensesame', other: 'swordfish' }));
  assert.deepEqual(await invitations.check('OPEN sesame', '192.0.2.1'), ['one', 'two']);
  for (const wrong of ['', '-', 'opensesam', 'opensesame1', 'auto']) {
    assert.deepEqual(await invitations.check(wrong, '192.0.2.1'), []);
  }
});

test('a code that was made lasts for as long as the setting is auto, and each room has its own', async () => {
  const invitations = new Invitations([{ room: 'saved', code: '1111-2222-3333-4444' }]);
  const codes = () => invitations.list.map(({ code }) => code);
  invitations.configure(rooms({ saved: 'auto', one: 'auto', two: 'auto' }));
  const [saved, one, two] = codes();
  assert.equal(saved, '1111-2222-3333-4444');
  assert.match(one, /^\d{4}(-\d{4}){3}$/);
  assert.notEqual(one, two);
  assert.deepEqual(await invitations.check('auto', '192.0.2.1'), []);
  invitations.configure(rooms({ one: 'auto', two: 'swordfish' }));
  invitations.configure(rooms({ one: 'auto', two: 'auto' }));
  assert.equal(codes()[0], one);
  assert.ok(![two, 'swordfish'].includes(codes()[1]));
});

test('wrong guesses are limited for each address and IPv6 /64, and a right one earns none back', async () => {
  let nowMs = 0;
  const invitations = new Invitations([], () => nowMs);
  invitations.configure(rooms({ party: 'swordfish' }));
  for (let guess = 0; guess < 10; guess++) {
    assert.deepEqual(await invitations.check('swordfish', '2001:db8::1'), ['party']);
    assert.deepEqual(await invitations.check('tuna', `2001:db8::${guess}`), []);
  }
  assert.equal(await invitations.check('swordfish', '2001:db8::ff'), 'limited');
  assert.deepEqual(await invitations.check('swordfish', '2001:db8:1::1'), ['party']);
  nowMs = 10_000;
  assert.deepEqual(await invitations.check('tuna', '2001:db8::1'), []);
  assert.equal(await invitations.check('tuna', '2001:db8::1'), 'limited');
});
