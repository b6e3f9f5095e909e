import assert from 'node:assert/strict';
import { test } from 'node:test';
import { until } from '../support/wait.ts';
import { FakeFeed } from './fake-feed.ts';
import { openAudience, roomOf } from './harness.ts';
import { MemoryConnection } from './memory-connection.ts';

const WHITE = [255, 255, 255];

for (const [term, move] of Object.entries({ vt52: '\x1bY', adm3a: '\x1b=' })) {
  test(`${term} is shown what a VT100 is, through its own cursor address and nothing else`, async (t) => {
    const { audience, join } = openAudience(t, [roomOf('main', new FakeFeed({}, WHITE)), roomOf('late')]);
    const vt100 = join({ term: 'vt100', user: 'main', cols: 79 });
    const old = new MemoryConnection({ term });
    const write = old.write.bind(old);
    old.write = (bytes) => {
      const address = new RegExp(`${move}([ -7])([ -o])`, 'g');
      const text = Buffer.from(bytes).toString('latin1');
      assert.match(text.replace(address, ''), /^[ -~]*$/);
      write(Buffer.from(text.replace(address, (_, y, x) => `\x1b[${y.charCodeAt(0) - 31};${x.charCodeAt(0) - 31}H`)));
    };
    audience.welcome(old);
    await old.shows('> main');
    old.type('\x1bB');
    await old.shows('> late');
    old.type('k\r');
    const visible = ({ screen }: MemoryConnection) =>
      screen
        .lines()
        .map((line) => line.trimEnd())
        .join('\n');
    await old.shows(/[^ \n]{70}[\s\S]*2 watching/);
    await until(
      () => visible(old) === visible(vt100),
      () => `${visible(old)}\nto match\n${visible(vt100)}`,
    );
    await audience.close('Good night.');
    await old.gone();
    assert.equal(old.screen.text().trim(), 'Good night.');
  });
}

test('a dumb terminal is sent pages of plain lines', async (t) => {
  const { audience, join } = openAudience(t, [roomOf('main', new FakeFeed({ title: 'Amélie' }, WHITE))]);
  const viewer = join({ term: 'dumb' });
  await viewer.shows(/[^ \n]{70}[\s\S]*> Amelie/);
  await audience.close('Good night.');
  assert.match(viewer.output, /^[ -~\r\n]+\r\nGood night\.\r\n$/);
});

test('a viewer who asks for colour gets it, whatever their TERM', async (t) => {
  await openAudience(t, [roomOf('main', new FakeFeed({}, WHITE))])
    .join({ term: 'dumb', user: '256+spaces' })
    .sees(WHITE);
});
