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
