import type { ViewerReport } from '../../viewer/roster-interface.ts';
import type { Booth } from '../booth.ts';
import type { MessageReport, RoomReport } from '../report-format.ts';

/** A viewer who has left may still be chosen by their lines, which tell no address. */
export type ChosenViewer = Pick<ViewerReport, 'id'> & Partial<ViewerReport>;

/** What the console knows of the server, which is only what the booth's own commands report. */
export class ConsoleModel {
  rooms: readonly RoomReport[] = [];
  viewers: readonly ViewerReport[] = [];
  /** Whether the chat has the arrow keys, and on a narrow screen the place of the viewers too. */
  inChat = false;
  /** Why the reports are stale, when they are. */
  trouble: string | undefined;
  readonly booth: Booth;
  #roomName: string | undefined;
  #viewerId: string | undefined;
  #messages: readonly MessageReport[] = [];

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

  get messages(): readonly MessageReport[] {
    const name = this.room?.name;
    return this.#messages.filter(({ room }) => room === name);
  }

  get chosen(): ChosenViewer | undefined {
    return this.viewer ?? this.messages.find(({ id }) => id === this.#viewerId);
  }

  chooseRoom(step: number): void {
    const at = this.rooms.findIndex(({ name }) => name === this.room?.name);
    this.#roomName = this.rooms.at((at + step) % this.rooms.length)?.name;
  }

  /** In the chat it goes through the authors, starting from the latest. */
  chooseViewer(step: number): void {
    const ids = [...new Set((this.inChat ? this.messages.toReversed() : this.viewers).map(({ id }) => id))];
    const to = ids.indexOf(this.#viewerId ?? '') + (this.inChat ? -step : step);
    this.#viewerId = ids[Math.max(0, Math.min(ids.length - 1, to))];
  }

  async readRooms(): Promise<void> {
    const { status, output } = await this.booth.run('status --json');
    this.trouble = status === 0 ? undefined : output;
    if (status === 0) this.rooms = JSON.parse(output).rooms;
  }

  async readMessages(): Promise<void> {
    if (!this.room || (this.room.chat !== 'on' && !this.inChat)) return;
    const { status, output } = await this.booth.run(`messages --json --room ${this.room.name}`);
    if (status === 0) this.#messages = JSON.parse(output).messages;
  }

  async readViewers(): Promise<void> {
    const { status, output } = await this.booth.run('viewers --json');
    if (status !== 0) return;
    // An origin of an earlier release lists no listeners.
    const { viewers, listeners = [] } = JSON.parse(output);
    this.viewers = [...viewers, ...listeners];
  }
}
