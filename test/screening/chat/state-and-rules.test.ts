import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import * as v from 'valibot';
import { CHAT_KINDS, type ChatAct } from '../../../src/screening/chat/messages.ts';
import { ChatRules, LINE_RATES, NAME_LEASE_MS, REACTION_MS } from '../../../src/screening/chat/state-and-rules.ts';
import { likenesses } from '../../../src/screening/chat/text.ts';

const RUNS = { seed: 14, numRuns: 150 };

/** Viewer `n` comes from an address of their own, unless given one. Each call gives the refusal, or else ''. */
function openChat() {
  const rules = Object.assign(new ChatRules(), { mode: 'on' as const }) as ChatRules;
  const clock = { ms: 0 };
  const take = (n: number, act: ChatAct, address = `10.0.${n >> 8}.${n & 255}`) =>
    rules.take({ viewer: `id-${n}`, token: `token-${n}`, address, act }, clock.ms)?.reason ?? '';
  const say = (n: number, text = 'hi', address?: string) => take(n, { verb: 'say', name: `v${n}`, text }, address);
  return { rules, clock, take, say, texts: () => rules.state().lines.map(({ text }) => text) };
}

const name = fc.constantFrom('Ann', 'аnn', 'ANN', 'Bob', 'B0b', 'Cy', 'Di', 'Ed', 'Flo', 'booth', '');
const act: fc.Arbitrary<ChatAct> = fc.oneof(
  { weight: 8, arbitrary: fc.record({ verb: fc.constant('say' as const), name, text: fc.string({ unit: 'binary' }) }) },
  fc.record({ verb: fc.constantFrom('name' as const, 'renew' as const), name }),
  fc.record({ verb: fc.constant('react' as const), reaction: fc.nat(4) }),
  fc.constant({ verb: 'leave' as const }),
);
const step = fc.record({
  n: fc.nat(7),
  waitMs: fc.constantFrom(0, 0, 0, 50, 900, 8000),
  event: fc.oneof({ weight: 25, arbitrary: act }, fc.constantFrom('silence', 'clear')),
});

test('whatever happens, names differ, the silenced stay out, and viewers are told no id or address', () => {
  const property = fc.property(fc.array(step, { size: 'large', maxLength: 150 }), (steps) => {
    const { rules, clock, take } = openChat();
    const silenced = new Set<string>();
    for (const { n, waitMs, event } of steps) {
      clock.ms += waitMs;
      rules.expire(clock.ms);
      const [address, before] = [`192.0.2.${n % 3}`, rules.lines.length];
      if (event === 'clear') rules.clear();
      else if (event === 'silence') {
        rules.silence(`id-${n}`, address);
        silenced.add(`id-${n}`);
      } else {
        const taken = take(n, event, address) === '';
        assert.equal(rules.lines.length, before + Number(taken && event.verb === 'say'));
      }
      const state = v.parse(CHAT_KINDS.chat.schema, rules.state());
      const looks = state.names.flatMap((each) => [...new Set(likenesses(each))]);
      assert.equal(new Set(looks).size, looks.length);
      assert.ok(!rules.lines.some(({ author }) => silenced.has(author.viewer)));
      assert.doesNotMatch(JSON.stringify(rules.state()), /id-\d|token-\d|192\.0\.2/);
    }
  });
  fc.assert(property, RUNS);
});

test('in any stretch of time, no viewer, address or room gets more lines than its rate', () => {
  const attempts = fc.array(fc.tuple(fc.nat(), fc.nat(120)), { minLength: 150, maxLength: 300 });
  const property = fc.property(
    fc.constantFrom(1, 5, 60),
    fc.constantFrom(1, 60),
    attempts,
    (viewers, addresses, list) => {
      const { clock, say } = openChat();
      const taken = list.flatMap(([pick, waitMs]) => {
        const [viewer, address] = [pick % viewers, (pick % viewers) % addresses];
        clock.ms += waitMs;
        return say(viewer, 'hi', `192.0.2.${address}`) ? [] : [{ viewer, address, room: 0, ms: clock.ms }];
      });
      assert.ok(taken.length >= LINE_RATES.viewer.burst);
      for (const [scope, { perSecond, burst }] of Object.entries(LINE_RATES)) {
        for (const [index, first] of taken.entries()) {
          const own = taken.slice(index).filter((line) => line[scope] === first[scope]);
          assert.ok(
            own.every(({ ms }, i) => i + 1 <= burst + (perSecond * (ms - first.ms)) / 1000 + 1e-6),
            scope,
          );
        }
      }
    },
  );
  fc.assert(property, { ...RUNS, numRuns: 40 });
});

test('while fifty type flat out, someone who says little is still heard', () => {
  const { clock, say } = openChat();
  const refusals = new Set<string>();
  for (; clock.ms <= 120_000; clock.ms += 200) {
    for (let n = 1; n <= 50; n++) refusals.add(say(n));
    if (clock.ms > 0 && clock.ms % 20_000 === 0) assert.equal(say(0), '', `at ${clock.ms} ms`);
  }
  assert.match([...refusals].join(), /room is busy/);
});

test('a name comes free when its viewer leaves, or when their process stops renewing it', () => {
  const { rules, clock, take } = openChat();
  const claim = (n: number) => take(n, { verb: 'name', name: 'Ann' });
  assert.deepEqual([claim(1), claim(1)], ['', '']);
  assert.match(claim(2), /taken/);
  take(1, { verb: 'leave' });
  assert.equal(claim(2), '');
  clock.ms = NAME_LEASE_MS - 1;
  take(2, { verb: 'renew', name: 'Ann' });
  rules.expire(NAME_LEASE_MS);
  assert.deepEqual(rules.state().names, ['Ann']);
  rules.expire(2 * NAME_LEASE_MS);
  assert.ok(rules.idle);
});

test('silence follows an address or its /64, but spares those there who had names already', () => {
  const { rules, say, take, texts } = openChat();
  say(1, 'rude', '2001:db8::1');
  say(2, 'kind', '2001:db8::2');
  assert.equal(rules.silence('id-1', rules.authorOf('id-1').address), 1);
  assert.match(say(3, 'back', '2001:db8::3'), /silenced/);
  assert.match(take(3, { verb: 'react', reaction: 0 }, '2001:db8::3'), /silenced/);
  say(2, 'still here', '2001:db8::2');
  assert.deepEqual([texts(), rules.state().names], [['kind', 'still here'], ['v2']]);
  rules.unsilence('id-1');
  assert.equal(say(3, 'sorry', '2001:db8::3'), '');
});

test('silence catches a viewer who has come back already, and takes down the lines of each visit', () => {
  const { rules, take, texts } = openChat();
  const say = (n: number, name: string, text: string) => take(n, { verb: 'say', name, text }, '192.0.2.1');
  say(1, 'Ann', 'kind');
  for (const n of [2, 3]) {
    say(n, 'Bob', 'rude');
    take(n, { verb: 'leave' });
  }
  say(4, 'Rob', 'ruder');
  assert.equal(rules.silence('id-3', '192.0.2.1'), 3);
  assert.match(say(4, 'Rob', 'rudest'), /silenced/);
  say(1, 'Ann', 'still here');
  assert.deepEqual([texts(), rules.state().names], [['kind', 'still here'], ['Ann']]);
});

test('slow tells the wait, and coming in again does not shorten it', () => {
  const { rules, clock, say, take } = openChat();
  rules.slowSeconds = 10;
  say(1, 'one', '192.0.2.1');
  clock.ms = 3000;
  assert.match(say(1, 'two', '192.0.2.1'), /Wait 7 s/);
  take(1, { verb: 'leave' }, '192.0.2.1');
  assert.match(say(2, 'two', '192.0.2.1'), /Wait 7 s/);
  clock.ms = 10_000;
  assert.equal(say(2, 'two', '192.0.2.1'), '');
});

test('reactions count viewers for a moment, and each mode takes only what it names', () => {
  const { rules, say, take } = openChat();
  assert.match(say(1, '字'.repeat(101)), /Too long/);
  rules.mode = 'reactions';
  for (let n = 0; n < 10_000; n++) take(n % 5000, { verb: 'react', reaction: 1 });
  assert.deepEqual(rules.state().reactions, [0, 5000, 0, 0, 0]);
  assert.match(say(1), /only reactions/);
  rules.expire(REACTION_MS);
  assert.deepEqual(rules.state().reactions, [0, 0, 0, 0, 0]);
  rules.mode = 'off';
  assert.match(take(1, { verb: 'react', reaction: 1 }), /off/);
});
