import type { ViewerReport } from '../../viewer/roster.ts';
import type { Booth } from '../booth.ts';
import type { RoomReport } from '../report-format.ts';

/** What the console knows of the server, which is only what the booth's own commands report. */
export class ConsoleModel {
  rooms: readonly RoomReport[] = [];
  viewers: readonly ViewerReport[] = [];
  /** Why the reports are stale, when they are. */
  trouble: string | undefined;
  readonly booth: Booth;
  #roomName: string | undefined;
  #viewerId: string | undefined;

  constructor(booth: Booth, roomName: string | undefined) {
    this.booth = booth;
    this.#roomName = roomName;
  }

  /** The room that the keys work. */
  get room(): RoomReport | undefined {
    return this.rooms.find(({ name }) => name === this.#roomName) ?? this.rooms[0];
  }

  /** The chosen viewer. When they leave nobody is chosen, so that a key never hits a bystander. */
  get viewer(): ViewerReport | undefined {
    return this.viewers.find(({ id }) => id === this.#viewerId);
  }

  chooseRoom(step: number): void {
    const at = this.rooms.findIndex(({ name }) => name === this.room?.name);
    this.#roomName = this.rooms.at((at + step) % this.rooms.length)?.name;
  }

  chooseViewer(step: number): void {
    const at = this.viewers.findIndex(({ id }) => id === this.#viewerId);
    this.#viewerId = this.viewers[Math.max(0, Math.min(this.viewers.length - 1, at + step))]?.id;
  }

  async readRooms(): Promise<void> {
    const { status, output } = await this.booth.run('status --json');
    this.trouble = status === 0 ? undefined : output;
    if (status === 0) this.rooms = JSON.parse(output).rooms;
  }

  async readViewers(): Promise<void> {
    const { status, output } = await this.booth.run('viewers --json');
    if (status === 0) this.viewers = JSON.parse(output).viewers;
  }
}
