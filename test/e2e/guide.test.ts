import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import ICAL from 'ical.js';
import { startNats } from '../relay/nats-server.ts';
import { newOperator } from '../relay/operator.ts';
import { LOOPBACK } from '../support/clients.ts';
import { colourClip, scratchFolder } from '../support/clips.ts';
import { needs, runProgram, sshArguments } from '../support/programs.ts';
import { startServer } from '../support/server.ts';
import { until } from '../support/wait.ts';

const TITLE = 'Noir; or, <b>the Café';
const [noir, western] = await Promise.all([
  colourClip('red', 600, `${TITLE}.mp4`),
  colourClip('blue', 900, 'Western.mp4'),
]);
const inThreeDays = new Date(Date.now() + 3 * 86_400_000);
const day = inThreeDays.toLocaleDateString('en', { weekday: 'long', timeZone: 'Europe/Berlin' });
const config = join(scratchFolder(), 'matinee.toml');
writeFileSync(
  config,
  `[rooms.club]
title = "Film club"
sources = ["${noir}", "${western}"]
schedule = ["${day} 8pm"]
time-zone = "Europe/Berlin"
per-showing = 1
banner = "Bring a friend"
[rooms.channel]
sources = ["${western}", "${noir}"]`,
);

test(
  'a schedule, its banner and the guide reach workers and an edge',
  needs('ssh', 'ssh-keygen', 'nats-server'),
  async (t) => {
    const [nats, operator] = await Promise.all([startNats(t), newOperator()]);
    const origin = await startServer(t, ['--config', config, '--workers', '2', '--nats', nats.url, ...operator.flags]);
    const edge = await startServer(t, ['--nats', nats.url], { verb: 'edge' });

    assert.match(origin.stdout, new RegExp(`Starts +club: ${day} .*20:00 CES?T`));

    for (const server of [origin, edge]) {
      const [club, channel] = await until(async () => {
        const { rooms } = await (await fetch(server.url('http', '/guide.json'))).json();
        return rooms.length === 2 && rooms.every(({ next }) => next.length === 10) && rooms;
      });
      assert.deepEqual([club.name, club.now, club.next[0].title, club.next[1].title], ['club', null, TITLE, 'Western']);
      for (const { start } of club.next) assert.match(start, /^\d{4}-\d\d-\d\dT20:00:00\+0[12]:00$/);
      assert.deepEqual([channel.now.title, channel.now.end], ['Western', channel.next[0].start]);

      const ssh = (line) => runProgram('ssh', [...sshArguments(server.ports.ssh), LOOPBACK, line]);
      assert.deepEqual(JSON.parse((await ssh('guide --json')).stdout).rooms[0], club);
      assert.match((await ssh('guide')).stdout, new RegExp(`^club: Film club\n +${day} .* 20:00 CES?T +${TITLE}\n`));

      const calendar = new ICAL.Component(ICAL.parse(await (await fetch(server.url('http', '/guide.ics'))).text()));
      const events = calendar.getAllSubcomponents('vevent').map((each) => new ICAL.Event(each));
      assert.deepEqual([events.length, new Set(events.map(({ uid }) => uid)).size], [21, 21]);
      assert.deepEqual(
        [events[0].summary, events[0].startDate.toUnixTime(), events[0].duration.toSeconds()],
        [TITLE, Date.parse(club.next[0].start) / 1000, 600],
      );

      const lobby = server.join('ssh', { user: 'root' });
      await lobby.shows(new RegExp(`${day} 20:00 CES?T[^]*then Noir`));
      assert.doesNotMatch(lobby.text(), /No room/);
      const viewer = server.join('ssh', { user: 'club' });
      await viewer.shows(new RegExp(`Film club.*\n.*Noir.*\n.*${day} 20:00 CES?T, in [2-4] days`));
      await operator.run(origin, `banner Port ${server.ports.ssh} --room club`);
      await viewer.shows(new RegExp(`Port ${server.ports.ssh}`));
    }
  },
);
