// The pure core against a model that knows nothing of anchors, holds or searches.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { advanceDueMs } from '../../../src/screening/playback/auto-advance.ts';
import { begin, reduce } from '../../../src/screening/playback/reducer.ts';
import { isOpening, levelsOf, statusOf } from '../../../src/screening/playback/state.ts';
import { Programme } from '../../../src/screening/programme/programme.ts';

const DURATIONS = [7, 45, 2];
const SPEEDS = [1 / 4, 1 / 3, 1 / 2, 3 / 4, 1, 1.25, 1.5, 2, 3, 4];
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const time = (value, relative = false) => ({ unit: 'seconds', value, relative });

/** Playback as the manual tells it, forwards. `apply` returns false for a command that is to be refused. */
class Model {
  films = DURATIONS.map((duration) => ({ duration, in: null, out: null }));
  index = 0;
  position = 0;
  state = 'playing';
  speed = 1;
  volume = 100;
  muted = false;
  loop = Infinity;
  passes = 0;
  finished = false;

  get film() {
    return this.films[this.index];
  }
  get from() {
    return this.film.in ?? 0;
  }
  get to() {
    return this.film.out ?? this.film.duration;
  }

  goTo(index) {
    this.index = (index + this.films.length) % this.films.length;
    this.position = this.from;
    this.finished = false;
  }

  play() {
    if (this.finished) {
      this.passes = 0;
      this.goTo(0);
    }
    this.state = 'playing';
  }

  wait(seconds) {
    if (this.state !== 'playing') return;
    const left = (this.to - this.position) / this.speed;
    if (seconds < left) {
      this.position += seconds * this.speed;
    } else if (this.index === this.films.length - 1 && ++this.passes >= this.loop) {
      Object.assign(this, { state: 'stopped', position: this.from, finished: true, passes: this.passes - 1 });
    } else {
      this.goTo(this.index + 1);
      this.wait(seconds - left);
    }
  }

  /** A jump lands just inside the end, where there is still a frame. */
  jump(position) {
    this.position = clamp(position, this.from, this.to - 0.002);
  }

  apply(command) {
    const { type } = command;
    if (type === 'stop' || type === 'restart') this.position = this.from;
    if (type === 'stop') this.state = 'stopped';
    else if (type === 'pause' || (type === 'toggle-pause' && this.state === 'playing')) {
      if (this.state === 'playing') this.state = 'paused';
    } else if (type === 'play' || type === 'restart' || type === 'toggle-pause') this.play();
    else if (type === 'next' || type === 'previous') this.goTo(this.index + (type === 'next' ? 1 : -1));
    else if (type === 'adjust-speed') this.speed = SPEEDS[clamp(SPEEDS.indexOf(this.speed) + command.direction, 0, 9)];
    else if (type === 'toggle-mute') this.muted = !this.muted;
    else if (type === 'adjust-volume') {
      Object.assign(this, { volume: clamp(this.volume + 10 * command.direction, 0, 200), muted: false });
    } else if (type === 'loop') Object.assign(this, { loop: Number(command.times) || Infinity, passes: 0 });
    else if (type === 'append') this.films.push({ duration: command.items[0].duration, in: null, out: null });
    else if (type === 'seek') {
      const { value, relative } = command.to;
      if (!relative && value > this.film.duration) return false;
      this.jump(relative ? Math.min(this.position, this.to - 0.002) + value : value);
      Object.assign(this, { finished: false, state: this.state === 'stopped' ? 'paused' : this.state });
    } else if (type === 'mark') {
      const film = { ...this.film, [command.which]: command.at?.value ?? null };
      if (command.at?.value > film.duration || (film.in ?? 0) >= (film.out ?? film.duration)) return false;
      this.films[this.index] = film;
      if (this.position < this.from || this.position > this.to) this.jump(this.position);
    }
    return true;
  }
}

/** The reducer, with every effect answered at once as the engine would in time. */
class Real {
  now = { ms: 0, epochMs: 0 };

  constructor() {
    const programme = new Programme(DURATIONS.map(itemOf), {} as never);
    this.take(begin({ sources: [], film: {} } as never, programme, this.open(programme, 0), this.now));
    this.settle();
  }

  open({ items }, place) {
    const index = (place + items.length) % items.length;
    const { source, title, duration } = items[index];
    const film = { title, duration, fps: 25, seekable: true, subtitles: [] };
    return { index, round: 0, source, title, film, duration, marks: { in: null, out: null }, wraps: index !== place };
  }

  take({ state, effects }) {
    // Frozen, so that a reducer that changed its input would throw.
    for (const part of [state, state.anchor, state.current, state.search]) Object.freeze(part);
    this.state = state;
    for (const { type, request } of effects) {
      if (type === 'search')
        this.apply({ type: 'searched', request, found: this.open(state.programme, request.start) });
    }
  }

  apply(action) {
    this.take(reduce(this.state, action, this.now));
  }

  settle() {
    do {
      this.apply({ type: 'tick', watched: false });
      if (!isOpening(this.state)) this.apply({ type: 'buffering', held: false });
    } while (isOpening(this.state) || advanceDueMs(this.state, this.now.ms) <= this.now.ms);
  }

  wait(seconds) {
    const endMs = this.now.ms + 1000 * seconds;
    while (this.now.ms < endMs) {
      this.now = { ...this.now, ms: Math.min(endMs, advanceDueMs(this.state, this.now.ms)) };
      this.settle();
    }
  }
}

let items = 0;
const itemOf = (duration) => ({ source: `film-${items}`, title: `film-${items++}`, duration });
const direction = fc.constantFrom(1, -1);
const second = fc.integer({ min: 0, max: 12 });
const plain = ['play', 'pause', 'toggle-pause', 'stop', 'restart', 'next', 'previous', 'toggle-mute'];
const steps = fc.oneof(
  // The odd fraction keeps a wait from ending on the very end of a film, where rounding would decide.
  { weight: 4, arbitrary: fc.integer({ min: 0, max: 60 }).map((seconds) => seconds + 0.0137129) },
  { weight: 4, arbitrary: fc.record({ type: fc.constantFrom(...plain) }) },
  fc.record({ type: fc.constantFrom('adjust-speed', 'adjust-volume'), direction }),
  second.map((value) => ({ type: 'seek', to: time(value) })),
  second.map((value) => ({ type: 'seek', to: time(value - 6, true) })),
  fc.record({ type: fc.constant('mark'), which: fc.constantFrom('in', 'out'), at: fc.option(second.map(time)) }),
  fc.record({ type: fc.constant('loop'), times: fc.constantFrom(1, 2, 'forever') }),
  second.map((value) => ({ type: 'append', items: [itemOf(value + 1)] })),
);

test('after any run of commands and waits, playback is where the model says', () => {
  const property = fc.property(fc.array(steps, { maxLength: 60, size: 'max' }), (script) => {
    const [model, real] = [new Model(), new Real()];
    for (const step of script) {
      if (typeof step === 'number') for (const each of [model, real]) each.wait(step);
      else if (model.apply(step)) real.apply(step);
      else assert.throws(() => real.apply(step), RangeError);
      real.settle();
      model.wait(0);

      const { state, speed, position, notice } = statusOf(real.state, real.now);
      assert.deepEqual(
        { state, speed, finished: notice !== null, ...levelsOf(real.state) },
        {
          ...{ state: model.state, speed: model.speed, finished: model.finished, current: model.index },
          ...{ markIn: model.film.in, markOut: model.film.out, volume: model.volume, muted: model.muted },
          ...{ audio: null, audioTracks: [] },
          loop: model.loop === Infinity ? 'forever' : model.loop,
        },
      );
      assert.ok(Math.abs(position - model.position) < 0.003, `${position} is not ${model.position}`);
    }
  });
  fc.assert(property, { seed: 10, numRuns: 400 });
});

test('the answer to a search that has been given up changes nothing', () => {
  const real = new Real();
  const first = reduce(real.state, { type: 'next' }, real.now);
  const second = reduce(first.state, { type: 'next' }, real.now).state;
  const late = { type: 'searched', request: first.effects[0].request, found: real.open(second.programme, 1) };
  assert.deepEqual(reduce(second, late, real.now), { state: second, effects: [] });
});
