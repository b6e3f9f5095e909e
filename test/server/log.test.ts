import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { promisify } from 'node:util';
import ssh2 from 'ssh2';
import { holdLine, LogBudget } from '../../src/server/log.ts';
import { startNats } from '../relay/nats-server.ts';
import { newOperator } from '../relay/operator.ts';
import { LOOPBACK } from '../support/clients.ts';
import { needs } from '../support/programs.ts';
import { startServer } from '../support/server.ts';

test('a flood of one message is cut short and counted, and hides no other', () => {
  const budget = new LogBudget();
  const logged = Array.from({ length: 1000 }, () => budget.spend('flood')).filter(Boolean).length;
  assert.ok(logged > 0 && logged < 100);
  assert.ok(budget.spend('rare'));
  assert.deepEqual(budget.renew(), [['flood', 1000 - logged]]);
  assert.ok(budget.spend('flood'));
});

test('a flood of differing messages is cut short too', () => {
  const budget = new LogBudget();
  const logged = Array.from({ length: 5000 }, (_, index) => budget.spend(`line ${index}`)).filter(Boolean);
  assert.ok(logged.length > 0 && logged.length < 500);
});

test("every operator's command is logged, from a worker or an edge", needs('nats-server', 'ssh-keygen'), async (t) => {
  const [nats, operator] = await Promise.all([startNats(t), newOperator()]);
  const flags = ['--nats', nats.url, '--connections-per-second', '1000', ...operator.flags];
  const origin = await startServer(t, [...flags, '--workers', '2']);
  const edge = await startServer(t, flags, { verb: 'edge' });
  const privateKey = readFileSync(operator.key);
  const sent: string[] = [];
  // Each connection may run a few commands before it is slowed down.
  for (let connection = 0; connection < 34; connection++) {
    const { ports } = connection % 2 ? origin : edge;
    const client = new ssh2.Client().connect({ host: LOOPBACK, port: ports.ssh, username: 'booth', privateKey });
    await once(client, 'ready');
    for (const command of [`say ${connection}`, `say ${connection} again`]) {
      sent.push(command);
      await once((await promisify(client.exec).call(client, command)).resume(), 'close');
    }
    client.end();
  }
  await origin.logged(/^booth command$/, sent.length - 1);
  assert.deepEqual(
    origin.log.flatMap(({ command }) => command ?? []),
    sent,
  );
});

test("a log that is held back keeps every operator's command, and the newest of the rest", () => {
  const held: string[] = [];
  for (let count = 0; count < 1000; count++)
    holdLine(held, JSON.stringify({ count, msg: count % 10 ? 'other' : 'booth command' }));
  assert.equal(held.filter((line) => line.includes('booth command')).length, 100);
  assert.deepEqual([held.length, JSON.parse(held[199]).count], [200, 999]);
});
