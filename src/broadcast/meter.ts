/** Hears what the broadcasts do. It is called for every frame of every viewer, so it must be cheap. */
export interface Meter {
  sent(bytes: number): void;
  skipped(): void;
  lag(ms: number): void;
  encoded(ms: number): void;
}

export const NO_METER: Meter = { sent() {}, skipped() {}, lag() {}, encoded() {} };
