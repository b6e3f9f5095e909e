import { CANVAS, ease } from './backdrop-and-logo.ts';

export const SPOKES = 48;
export const STEP_SECONDS = 1 / 90;

const ANGLES = Array.from({ length: SPOKES }, (_, spoke) => (2 * Math.PI * spoke) / SPOKES);
const COS = Float64Array.from(ANGLES, Math.cos);
const SIN = Float64Array.from(ANGLES, Math.sin);

// Forces on a spoke, per second squared: back to its length, towards its neighbours, and to keep the blob's area.
const STIFFNESS = 14;
const TENSION = 800;
const PRESSURE = 420;
// Per second. The second calms ripples much sooner than it does the slow wobble of the whole.
const FRICTION = 0.5;
const VISCOSITY = 7;
// How hard a squeezed blob pushes back, per second squared. Softer blobs sink in further.
const BOUNCE = 30;

/** A soft body: a centre with momentum, and an outline held out by springy spokes. Lengths are in pixels. */
export class Blob {
  x: number;
  y: number;
  speedX: number;
  speedY: number;
  /** At rest. */
  radius = 0;
  /** Each spoke's length over `radius`, clockwise from the right. */
  readonly spokes = new Float64Array(SPOKES).fill(1);
  readonly #rates = new Float64Array(SPOKES);

  constructor(x: number, y: number, heading: number, speed: number) {
    this.x = x;
    this.y = y;
    this.speedX = speed * Math.cos(heading);
    this.speedY = speed * Math.sin(heading);
  }

  /** For one step, leans on a flat surface that lies `distance` away along a unit vector. */
  press(towardsX: number, towardsY: number, distance: number): void {
    const { radius, spokes } = this;
    if (distance > 1.5 * radius || radius === 0) return;
    const push = BOUNCE * Math.max(0, radius - distance) * STEP_SECONDS;
    this.speedX -= push * towardsX;
    this.speedY -= push * towardsY;
    const room = Math.max(0.3, distance / radius);
    for (let spoke = 0; spoke < SPOKES; spoke++) {
      const facing = towardsX * (COS[spoke] as number) + towardsY * (SIN[spoke] as number);
      if ((spokes[spoke] as number) * facing <= room) continue;
      spokes[spoke] = room / facing;
      this.#rates[spoke] = Math.min(0, this.#rates[spoke] as number);
    }
  }

  step(): void {
    const { spokes } = this;
    const rates = this.#rates;
    this.x += this.speedX * STEP_SECONDS;
    this.y += this.speedY * STEP_SECONDS;
    let area = 0;
    for (let spoke = 0; spoke < SPOKES; spoke++) area += (spokes[spoke] as number) ** 2 / SPOKES;
    for (let spoke = 0; spoke < SPOKES; spoke++) {
      const rate = rates[spoke] as number;
      const springs = STIFFNESS * (1 - (spokes[spoke] as number)) + TENSION * bend(spokes, spoke);
      const drag = VISCOSITY * bend(rates, spoke) - FRICTION * rate;
      rates[spoke] = rate + (springs + drag + PRESSURE * (1 - area)) * STEP_SECONDS;
    }
    for (let spoke = 0; spoke < SPOKES; spoke++) {
      spokes[spoke] = (spokes[spoke] as number) + (rates[spoke] as number) * STEP_SECONDS;
    }
  }
}

/** How far a value of a ring lies below its two neighbours. */
function bend(ring: Float64Array, index: number): number {
  const before = ring[index === 0 ? SPOKES - 1 : index - 1] as number;
  const after = ring[index === SPOKES - 1 ? 0 : index + 1] as number;
  return before + after - 2 * (ring[index] as number);
}

/** Every cycle starts afresh, so the frame at any time is found by simulating no longer than this. */
export const CYCLE_SECONDS = 40;

const RADII = [58, 50, 44, 38, 33, 28, 23, 19];
const CRUISING_SPEED = 78;
// Per second: how soon a blob that was stopped or flung gets back to its own pace.
const RECOVERY = 0.5;
const STAGGER_SECONDS = 0.14;
const EXIT_SECONDS = 0.5;

/** A generator of numbers from 0 to 1 that depend only on the seed. */
function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** The share of its size that a blob has: it springs up in its turn, and melts away before the cycle ends. */
function presence(place: number, time: number): number {
  const age = Math.max(0, time - place * STAGGER_SECONDS);
  const sprung = 1 - Math.exp(-4 * age) * Math.cos(7 * age);
  return sprung * ease(0, EXIT_SECONDS, CYCLE_SECONDS - time - place * STAGGER_SECONDS);
}

/** Blobs collide as bubbles do, along a flat wall between them. */
function collide(one: Blob, other: Blob): void {
  const across = other.x - one.x;
  const down = other.y - one.y;
  const apart = Math.sqrt(across * across + down * down);
  if (apart === 0 || one.radius === 0 || other.radius === 0) return;
  const wall = (apart * one.radius) / (one.radius + other.radius);
  one.press(across / apart, down / apart, wall);
  other.press(-across / apart, -down / apart, apart - wall);
}

/** One cycle of the reel, in which the blobs appear, bounce about and vanish. */
export class BlobSimulation {
  readonly number: number;
  readonly blobs: readonly Blob[];
  #steps = 0;

  constructor(number: number) {
    const random = seededRandom(number);
    const turn = 2 * Math.PI * random();
    this.number = number;
    this.blobs = RADII.map((_, place) => {
      // Three places on each time, so that large and small alternate round the ring.
      const angle = turn + (2 * Math.PI * 3 * place) / RADII.length;
      const [x, y] = [CANVAS.width * (0.5 + 0.34 * Math.cos(angle)), CANVAS.height * (0.5 + 0.28 * Math.sin(angle))];
      return new Blob(x, y, 2 * Math.PI * random(), CRUISING_SPEED);
    });
  }

  /** Moves on to a time within the cycle. False if that has passed. */
  reach(time: number): boolean {
    const steps = Math.round(time / STEP_SECONDS);
    while (this.#steps < steps) this.#step(++this.#steps * STEP_SECONDS);
    return this.#steps === steps;
  }

  #step(time: number): void {
    const { blobs } = this;
    blobs.forEach((blob, place) => {
      blob.radius = (RADII[place] as number) * presence(place, time);
      const speed = Math.sqrt(blob.speedX ** 2 + blob.speedY ** 2);
      const gain = 1 + RECOVERY * (1 - speed / CRUISING_SPEED) * STEP_SECONDS;
      blob.speedX *= gain;
      blob.speedY *= gain;
      blob.step();
    });
    blobs.forEach((blob, place) => {
      for (let earlier = 0; earlier < place; earlier++) collide(blob, blobs[earlier] as Blob);
      blob.press(-1, 0, blob.x);
      blob.press(1, 0, CANVAS.width - blob.x);
      blob.press(0, -1, blob.y);
      blob.press(0, 1, CANVAS.height - blob.y);
    });
  }
}
