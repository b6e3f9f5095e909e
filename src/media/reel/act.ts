import { Blob, STEP_SECONDS } from './blob.ts';
import { ease, STAGE } from './stage.ts';

/** Every act starts afresh, so the frame at any time is found by simulating no longer than this. */
export const ACT_SECONDS = 40;

const RADII = [58, 50, 44, 38, 33, 28, 23, 19];
const CRUISING_SPEED = 78;
// Per second: how soon a blob that was stopped or flung gets back to its own pace.
const RECOVERY = 0.5;
const CUE_SECONDS = 0.14;
const EXIT_SECONDS = 0.5;

/** A generator of numbers from 0 to 1 that depend only on the seed. */
function dice(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** The share of its size that a blob has: it springs up on its cue, and melts away before the act ends. */
function presence(place: number, time: number): number {
  const age = Math.max(0, time - place * CUE_SECONDS);
  const sprung = 1 - Math.exp(-4 * age) * Math.cos(7 * age);
  return sprung * ease(0, EXIT_SECONDS, ACT_SECONDS - time - place * CUE_SECONDS);
}

/** Blobs meet as bubbles do, along a flat wall between them. */
function meet(one: Blob, other: Blob): void {
  const across = other.x - one.x;
  const down = other.y - one.y;
  const apart = Math.sqrt(across * across + down * down);
  if (apart === 0 || one.radius === 0 || other.radius === 0) return;
  const wall = (apart * one.radius) / (one.radius + other.radius);
  one.press(across / apart, down / apart, wall);
  other.press(-across / apart, -down / apart, apart - wall);
}

/** A troupe of blobs that enter, bounce about the stage and leave. */
export class Act {
  readonly number: number;
  readonly blobs: readonly Blob[];
  #steps = 0;

  constructor(number: number) {
    const roll = dice(number);
    const turn = 2 * Math.PI * roll();
    this.number = number;
    this.blobs = RADII.map((_, place) => {
      // Three places on each time, so that large and small alternate round the ring.
      const angle = turn + (2 * Math.PI * 3 * place) / RADII.length;
      const [x, y] = [STAGE.width * (0.5 + 0.34 * Math.cos(angle)), STAGE.height * (0.5 + 0.28 * Math.sin(angle))];
      return new Blob(x, y, 2 * Math.PI * roll(), CRUISING_SPEED);
    });
  }

  /** Moves on to a time within the act. False if that has passed. */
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
      for (let earlier = 0; earlier < place; earlier++) meet(blob, blobs[earlier] as Blob);
      blob.press(-1, 0, blob.x);
      blob.press(1, 0, STAGE.width - blob.x);
      blob.press(0, -1, blob.y);
      blob.press(0, 1, STAGE.height - blob.y);
    });
  }
}
