import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startNats } from '../relay/nats-server.ts';
import { newOperator } from '../relay/operator.ts';
import { colourClip } from '../support/clips.ts';
import { needs } from '../support/programs.ts';
import { startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

// Lines stay for good beside the picture.
const WIDE = { cols: 120, rows: 20, record: true };

test('one chat spans workers and an edge', needs('nats-server', 'ssh', 'ssh-keygen'), async (t) => {
  const [nats, booth, clip] = await Promise.all([startNats(t), newOperator(), colourClip('red', 100, 'Red.mp4')]);
  const flags = ['--nats', nats.url, ...booth.flags, '--workers', '2'];
  const [origin, edge] = await Promise.all([startServer(t, [clip, ...flags]), startServer(t, flags, { verb: 'edge' })]);
  const ann = origin.join('ssh', { ...WIDE, user: 'secretlogin', from: '127.0.0.21' });
  const bob = edge.join('telnet', { ...WIDE, from: '127.0.0.22' });
  const messages = async () => JSON.parse(await booth.run(edge, 'messages --json')).messages;

  await t.test('it is off until the host turns it on, and the start-up text says how', async () => {
    assert.match(origin.stdout, /Chat +off; .*--chat on/);
    for (const viewer of [ann, bob]) await viewer.shows('2 watching');
    await booth.run(origin, 'chat on');
    for (const viewer of [ann, bob]) await viewer.shows('t chat');
  });

  await t.test('names are unique everywhere, and the booth has the ids that `viewers` has', async () => {
    ann.send('tAnn\rhello\r');
    await bob.shows('Ann: hello');
    bob.send('tАnn\r');
    await bob.shows('That name is taken');
    bob.send('Bob\rsomething rude\r');
    await ann.shows('Bob: something rude');
    const viewers = await booth.viewers(origin);
    const idAt = (address: string) => viewers.find((viewer) => viewer.address === address).id;
    assert.deepEqual(await messages(), [
      { id: idAt('127.0.0.21'), room: 'main', name: 'Ann', text: 'hello' },
      { id: idAt('127.0.0.22'), room: 'main', name: 'Bob', text: 'something rude' },
    ]);
    assert.match(idAt('127.0.0.22'), /^e1-w\d-\d+$/);
  });

  await t.test('a newcomer sees the last lines, but no login name or address', async () => {
    const cy = edge.join('ssh', WIDE);
    await cy.shows('Ann: hello');
    cy.send('w');
    await cy.shows(/Ann, Bob.*\n.*and 1 more/);
    assert.doesNotMatch(cy.recorded().toString(), /secretlogin|127\.0\.0\.2/);
  });

  await t.test('silence takes lines down, and outlasts coming back elsewhere under another name', async () => {
    assert.match(await booth.run(origin, `silence ${(await messages())[1].id}`), /took down 1 line\./);
    await until(() => !ann.text().includes('rude'), 'the line to go');
    const again = origin.join('telnet', { from: '127.0.0.22' });
    await again.shows('t chat');
    again.send('tRob\r');
    await again.shows('The booth has silenced you.');
  });

  await t.test('chat goes on at a private screening', async () => {
    ann.send('p');
    await ann.shows('Your own screening');
    ann.send('tstill with you\r');
    await ann.shows(/Ann: still with you.*private/s);
  });

  await t.test('slow and clear reach everyone, and no line is logged', async () => {
    await booth.run(edge, 'slow 600');
    ann.send('tagain\r');
    await ann.shows(/slow mode is on. Wait \d+ s/);
    await booth.run(edge, 'clear');
    await until(() => !bob.text().includes('hello'), 'the lines to go');
    assert.doesNotMatch(origin.stderr + edge.stderr, /hello|rude/);
  });
});
