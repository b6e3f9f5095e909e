import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { forwardingOf } from '../../../src/listeners/web/forwarded.ts';
import { LOOPBACK } from '../../support/clients.ts';
import { until } from '../../support/wait.ts';
import { roomOf } from '../../viewer/harness.ts';
import { openSite } from './harness.ts';

const CURL = { 'user-agent': 'curl/8.5.0' };
const TRUSTED = { trustedProxies: [LOOPBACK, '10.0.0.0/8'] };
const from = (address: string) => ({ 'x-forwarded-for': address });

test('nothing that a client sends hides what a proxy appends', () => {
  const sent = fc.string({ unit: fc.constantFrom('"', '\\', ',', ';', ' ', 'for=', 'host=', '198.51.100.6') });
  const property = fc.property(sent, (text) => {
    const host = JSON.stringify(text);
    const requests = [
      from(`${text}, 192.0.2.1`),
      { forwarded: `${text}, for=192.0.2.1;host=${host}` },
      { forwarded: `${text}, host=${host};For="192.0.2.1:4711"` },
      { forwarded: text, ...from('192.0.2.1') },
    ];
    for (const headers of requests) assert.equal(forwardingOf(headers).hops[0], '192.0.2.1');
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

test("a viewer's address is the first from the right that is no trusted proxy", async (t) => {
  const site = await openSite(t, [roomOf('main')], { gateway: TRUSTED });
  const cases: [headers: Record<string, string | string[]>, address: string][] = [
    [from('198.51.100.6, 192.0.2.1, 10.0.0.1'), '192.0.2.1'],
    [{ 'x-forwarded-for': ['198.51.100.6', '::ffff:192.0.2.2'] }, '192.0.2.2'],
    [{ forwarded: 'for=198.51.100.6, for="[2001:DB8::1]:4711";proto=https, for=10.0.0.1' }, '2001:db8::1'],
    [from('10.0.0.2, 10.0.0.1'), '10.0.0.2'],
    [from('198.51.100.6, unknown, 10.0.0.1'), '10.0.0.1'],
    [{}, LOOPBACK],
  ];
  for (const [index, [headers, address]] of cases.entries()) {
    await site.request('/', { ...CURL, ...headers });
    assert.equal((await until(async () => (await site.audience.list())[index])).address, address);
  }
});

test('lists, bans and the rate hold for each client of a proxy, and not for the proxy', async (t) => {
  const admission = { allow: ['192.0.2.0/24'], connectionsPerSecond: 0.01, maxPerAddress: 4 };
  const site = await openSite(t, [roomOf('main')], { gateway: TRUSTED, admission });
  const status = async (address: string, path = '/') => (await site.request(path, from(address))).status;
  for (let file = 0; file < 20; file++) assert.equal(await status('192.0.2.1', '/_/page.css'), 200);
  const pages = [];
  for (let page = 0; page < 5; page++) pages.push(await status('192.0.2.1'));
  assert.deepEqual(pages, [200, 200, 200, 429, 429]);
  site.admission.bans.add({ target: '192.0.2.3' });
  assert.deepEqual(
    [await status('192.0.2.2'), await status('192.0.2.3'), await status('198.51.100.6')],
    [200, 403, 403],
  );
  assert.match(await site.connect('/', { headers: from('192.0.2.3') }).closed, /403/);
});

test("the page's WebSocket opens through a proxy that changes the Host, and for no other site", async (t) => {
  const site = await openSite(t, [roomOf('main')], { gateway: TRUSTED });
  const origin = 'https://films.example:8443';
  const changes = [
    { host: 'films.example' },
    { 'x-forwarded-host': 'films.example:8443' },
    { forwarded: 'for=192.0.2.1;host="films.example:8443";proto=https' },
  ];
  const pages = changes.map((headers) => site.connect('/', { origin, headers }));
  for (const page of pages) await until(() => page.slots.curl);
  assert.equal(pages[2].slots.curl, 'curl https://films.example:8443');
  assert.match(await site.connect('/', { origin, headers: { host: 'other.example:8443' } }).closed, /403/);
});

test('the same headers from anyone else change nothing', async (t) => {
  const site = await openSite(t, [roomOf('main')], { gateway: { trustedProxies: ['10.0.0.0/8'] } });
  await site.request('/', { ...CURL, ...from('192.0.2.1'), forwarded: 'for=192.0.2.1' });
  assert.equal((await until(async () => (await site.audience.list())[0])).address, LOOPBACK);
  const headers = { host: 'films.example', 'x-forwarded-host': 'films.example:8443' };
  assert.match(await site.connect('/', { origin: 'https://films.example:8443', headers }).closed, /403/);
});
