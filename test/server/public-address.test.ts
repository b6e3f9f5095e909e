import assert from 'node:assert/strict';
import { test } from 'node:test';
import { hostFor, originForPhone } from '../../src/server/frontend/public-address.ts';

const own = (...networks: string[]) => networks.map((cidr) => ({ address: cidr.split('/')[0], cidr }));
const LAPTOP = own('127.0.0.1/8', 'fe80::1/64', '2a01:4f8::5/64', '192.168.1.20/24', '10.8.0.2/24', '100.64.0.3/32');
const RENTED = own('127.0.0.1/8', '10.0.0.5/8', '5.9.0.7/24');
const EVERYWHERE = { host: '0.0.0.0' };

test('a phone is sent to an address that it can reach from beside its viewer', () => {
  const page = { address: '127.0.0.1', pageOrigin: 'https://films.example' };
  for (const [client, settings, machine, origin] of [
    [{ address: '127.0.0.1' }, EVERYWHERE, LAPTOP, 'http://192.168.1.20:8080'],
    [{ address: '127.0.0.1', pageOrigin: 'http://localhost:8080' }, { host: '::' }, LAPTOP, 'http://192.168.1.20:8080'],
    [{ address: '10.8.0.9' }, EVERYWHERE, LAPTOP, 'http://10.8.0.2:8080'],
    [{ address: '100.64.7.7' }, EVERYWHERE, LAPTOP, 'http://100.64.0.3:8080'],
    [{ address: '8.8.4.4' }, EVERYWHERE, RENTED, 'http://5.9.0.7:8080'],
    [{ address: '2a02::1' }, { host: '::' }, LAPTOP, 'http://[2a01:4f8::5]:8080'],
    [{ address: '192.168.1.9' }, { host: '192.168.1.20' }, [], 'http://192.168.1.20:8080'],
    [{ address: '8.8.4.4' }, { ...EVERYWHERE, publicHost: 'films.example' }, [], 'http://films.example:8080'],
    [page, { host: '127.0.0.1', publicHost: 'ssh.example' }, [], 'https://films.example'],
    [page, { host: '127.0.0.1', publicUrl: 'https://cdn.example' }, [], 'https://cdn.example'],
  ] as const) {
    assert.deepEqual(originForPhone(client, settings, 8080, machine), { origin });
  }
});

test('where there is no such address, the reason is given', () => {
  for (const [address, settings, port, reason] of [
    ['127.0.0.1', { host: '127.0.0.1' }, 8080, /only on its own machine/],
    ['::1', { host: '::1', publicHost: 'localhost' }, 8080, /only on its own machine/],
    ['8.8.4.4', EVERYWHERE, 8080, /--public-url/],
    ['192.168.1.9', { ...EVERYWHERE, publicUrl: 'https://films.example' }, undefined, /turned off/],
  ] as const) {
    assert.match(originForPhone({ address }, settings, port, LAPTOP).problem, reason);
  }
});

test('a line to type names the server as its viewer can reach it', () => {
  assert.equal(hostFor({ address: '127.0.0.1' }, EVERYWHERE, LAPTOP), 'localhost');
  assert.equal(hostFor({ address: '10.8.0.9' }, EVERYWHERE, LAPTOP), '10.8.0.2');
  assert.equal(hostFor({ address: '10.8.0.9', pageOrigin: 'http://[fd00::1]:81' }, EVERYWHERE, LAPTOP), 'fd00::1');
  assert.equal(hostFor({ address: '10.8.0.9' }, { ...EVERYWHERE, publicHost: 'films.example' }), 'films.example');
});
