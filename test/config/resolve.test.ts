import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { flagLayer, strayVariables, variableLayer } from '../../src/config/raw-settings.ts';
import { afterReload, resolveSettings } from '../../src/config/resolve.ts';
import { nameOf, type Setting, SettingsError, variableOf } from '../../src/config/setting.ts';
import { ALL_ROWS } from '../../src/config/settings.ts';
import { parseConfig } from '../../src/config/toml-file.ts';
import { parseShowtime } from '../../src/time/showtime.ts';

function settings({ file = '', env = {}, flags = {} }) {
  const given = { ...variableLayer(ALL_ROWS, env), ...flagLayer(ALL_ROWS, flags) };
  return resolveSettings({ file: parseConfig(file, `${process.cwd()}/m.toml`), given });
}

function refuses(said: Parameters<typeof settings>[0], message: RegExp) {
  assert.throws(() => settings(said), { name: 'SettingsError', message });
}

test('the defaults are safe: loopback, no booth, one looping room', () => {
  const { host, adminHost, sshPort, telnetPort, httpPort, adminPort, operators, proxyProtocol, ...rest } = settings({});
  assert.deepEqual([host, adminHost, operators, proxyProtocol], ['127.0.0.1', '127.0.0.1', undefined, []]);
  assert.deepEqual([sshPort, telnetPort, httpPort, adminPort], [2222, 2323, 8080, 9464]);
  assert.deepEqual([rest.maxViewers, rest.maxPerAddress, rest.workers], [5000, 16, 1]);
  const rooms = rest.rooms.map(({ name, sources, loop, quality }) => [name, sources, loop, quality]);
  assert.deepEqual(rooms, [['main', [], 'forever', 'good']]);
});

test('flags beat variables, which beat the file', () => {
  const { sshPort, telnetPort, httpPort } = settings({
    file: 'ssh-port = 1\ntelnet-port = 2\nhttp-port = 3',
    env: { MATINEE_SSH_PORT: '11', MATINEE_TELNET_PORT: '12', MATINEE_HTTP_PORT: '' },
    flags: { sshPort: '21' },
  });
  assert.deepEqual([sshPort, telnetPort, httpPort], [21, 12, 3]);
});

test('every setting means the same as a flag, a variable and a key', () => {
  for (const [key, setting] of Object.entries<Setting>(ALL_ROWS)) {
    const value = setting.example ?? setting.default;
    if (value === undefined) continue;
    const json = JSON.stringify(value);
    const byFlag = settings({ flags: { [key]: value } });
    assert.deepEqual(settings({ env: { [variableOf(key)]: Array.isArray(value) ? json : value } }), byFlag, key);
    assert.deepEqual(settings({ file: `${nameOf(key)} = ${json}` }), byFlag, key);
  }
});

test('values are read in the units that people write', () => {
  const rate = (maxBandwidth: string) => settings({ flags: { maxBandwidth } }).maxBandwidth;
  assert.deepEqual(['100Mbit', '100M', '1 Gbps', '12MB/s', 'none'].map(rate), [12.5e6, 12.5e6, 125e6, 12e6, undefined]);
  const [room] = settings({ file: 'buffer = "32MiB"\nstill-seconds = "2m"\nspeed = "1/3"\nstart = 90' }).rooms;
  assert.deepEqual([room.buffer, room.stillSeconds, room.speed, room.start?.value], [2 ** 25, 120, 1 / 3, 90]);
  assert.equal(settings({ file: 'telnet-port = false' }).telnetPort, undefined);
  assert.deepEqual(settings({ file: 'proxy-protocol = true' }).proxyProtocol, ['127.0.0.0/8', '::1']);
  assert.deepEqual(settings({ env: { MATINEE_DENY: '192.0.2.1, 2001:db8::/32' } }).deny, [
    '192.0.2.1',
    '2001:db8::/32',
  ]);
});

test("TOML's own dates and times are showtimes", () => {
  const showtime = (text: string) => settings({ file: `showtime = ${text}` }).rooms[0].showtime;
  assert.deepEqual(showtime('2030-12-24T20:00:00+01:00'), parseShowtime('2030-12-24T20:00+01:00'));
  assert.deepEqual(showtime('20:00:00'), { kind: 'daily', seconds: 72_000, zone: null });
});

test('rooms inherit everything but sources and title', () => {
  const file = 'quality = "low"\ntitle = "Top"\n[rooms.a]\nloop = 2\n[rooms.B]\nquality = "best"';
  const summary = (said: object) => settings({ file, ...said }).rooms.map((r) => [r.name, r.title, r.quality, r.loop]);
  assert.deepEqual(summary({}), [
    ['a', undefined, 'low', 2],
    ['b', undefined, 'best', 'forever'],
  ]);
  assert.deepEqual(summary({ flags: { sources: ['film.mp4'], loop: '3' } }), [
    ['main', 'Top', 'low', 3],
    ['a', undefined, 'low', 3],
    ['b', undefined, 'best', 3],
  ]);
});

test('a mistake names its place and the way out', () => {
  refuses({ file: 'max-viewer = 1' }, /m\.toml: max-viewer: unknown key; did you mean "max-viewers"/);
  refuses({ file: 'ssh_port = 1' }, /did you mean "ssh-port"/);
  refuses({ file: '[room.late]' }, /did you mean "rooms"/);
  refuses({ file: '[rooms.late]\nsource = "a"' }, /rooms\.late\.source: .*"sources"/);
  refuses({ file: '[rooms.late]\nhost = "::"' }, /rooms\.late\.host: .*whole server/);
  refuses({ file: '[rooms.late]\nmax-viewer = 1' }, /"max-viewers" is a setting of the whole server/);
  refuses({ file: '[server]\nhost = "::"' }, /server: unknown table; settings go at the top/);
  refuses({ file: '[rooms.booth]' }, /rooms\.booth: .*another name/);
  refuses({ file: '[rooms."a b"]' }, /letters, digits/);
  refuses({ file: '[rooms.a]\n[rooms.A]' }, /already a room/);
  refuses({ file: '\ntitle = Film night' }, /m\.toml:2:\d+: title: .*"quotes"/);
  refuses({ file: 'quality = "great"', flags: { quality: 'low' } }, /m\.toml: quality: .*low, good, best/);
  refuses({ file: 'host = ["a", "b"]' }, /one value, not a list/);
  refuses({ env: { MATINEE_SSH_PORT: '70000' } }, /^MATINEE_SSH_PORT: .*0 to 65535 or off, not "70000"/);
  refuses({ flags: { showtime: 'soon' } }, /^--showtime: .*20:00.*\+10m/);
  refuses({ flags: { sshPort: '2323' } }, /^--ssh-port: 2323 is also the telnet-port/);
  refuses({ flags: { start: '20', end: '10' } }, /^--end: must be later/);
  refuses({ flags: { sources: ['-', '-'] } }, /only once/);
  for (const invite of ['abc', '-----', 'true', 'two words', 'a+b@cde']) {
    refuses({ flags: { invite } }, /^--invite: expected auto, or a code [^"]*$/);
  }
  for (const invite of ['Mono', 'booth', 'main']) refuses({ flags: { invite } }, /pick another/);
});

test('a misspelt variable is pointed out, and those of an orchestrator are not', () => {
  const warnings = strayVariables(ALL_ROWS, { MATINEE_SSHPORT: '22', MATINEE_SERVICE_HOST: 'x', MATINEE_HOST: '::' });
  assert.deepEqual(warnings, ['MATINEE_SSHPORT is not a setting and is ignored; did you mean MATINEE_SSH_PORT?']);
});

test('a reload keeps what only a restart can change', () => {
  const reloaded = afterReload(settings({}), settings({ file: 'ssh-port = 22\nmax-viewers = 9' }));
  assert.deepEqual([reloaded.settings.sshPort, reloaded.settings.maxViewers], [2222, 9]);
  assert.deepEqual(reloaded.waiting, ['ssh-port']);
});

test('any value of any key is accepted as plain data or refused as a mistake', () => {
  const key = fc.constantFrom(...Object.keys(ALL_ROWS).map(nameOf), 'rooms', 'rooms.a', '__proto__', 'constructor');
  const json = fc.oneof(fc.string(), fc.double(), fc.boolean(), fc.array(fc.string())).map((v) => JSON.stringify(v));
  fc.assert(
    fc.property(key, fc.oneof(json, fc.string()), (name, value) => {
      try {
        const accepted = settings({ file: `${name} = ${value}` });
        assert.deepEqual(structuredClone(accepted), accepted);
      } catch (error) {
        if (!(error instanceof SettingsError)) throw error;
      }
    }),
    { seed: 1, numRuns: 1500 },
  );
});

test("rooms keep the file's order whatever their names, however TOML spells them", () => {
  const name = fc.oneof(fc.nat(3000).map(String), fc.constantFrom('main', 'late', 'title', '007', '2nd', '0'));
  const spelled = fc.tuple(
    name.filter((it) => it !== '16' && it !== '256'),
    fc.constantFrom('', '"', "'"),
  );
  const body = 'title = "rooms.7 = [1]"\nspeed = 1.5\nshowtime = 2030-12-24T20:00:00Z # 1984 = 1\n';
  const forms: ((keys: string[]) => string)[] = [
    (keys) => keys.map((key) => `[rooms.${key}]\n${body}`).join(''),
    (keys) => keys.map((key) => `[ "Rooms" . ${key} ]\n`).join(''),
    (keys) => keys.map((key) => `rooms.${key}.loop = 2\n`).join(''),
    (keys) => `[rooms]\n${keys.map((key) => `${key}.max-fps = 25\n`).join('')}`,
    (keys) => `rooms = { ${keys.map((key) => `${key}={ speed = 1.5, loop = 2 }`).join(',')} }`,
  ];
  const rooms = fc.uniqueArray(spelled, { minLength: 1, selector: ([it]) => it });
  const property = fc.property(rooms, fc.constantFrom(...forms), (wanted, form) => {
    const file = form(wanted.map(([it, quote]) => quote + it + quote));
    assert.deepEqual(
      settings({ file }).rooms.map((room) => room.name),
      wanted.map(([it]) => it),
    );
  });
  fc.assert(property, { seed: 1 });
});
