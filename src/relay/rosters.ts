import { FOLLOW_WAIT_MS, type FollowViewer, type Whereabouts } from '../viewer/phone-pairing.ts';
import type { Roster, ViewerReport } from '../viewer/roster-interface.ts';
import type { DemandReport, DownstreamMethods } from './messages.ts';
import type { Rpc } from './rpc.ts';

// The booth does not wait longer than this for a worker or an edge that is stuck.
const ANSWER_TIMEOUT_MS = 3000;

/** The viewers of one worker or edge, as the process upstream knows them. */
export class RemoteRoster implements Roster {
  readonly #calls: Pick<Rpc<DownstreamMethods>, 'call'>;
  #counts = new Map<string, number>();

  constructor(calls: Pick<Rpc<DownstreamMethods>, 'call'>) {
    this.#calls = calls;
  }

  update({ audiences }: DemandReport): void {
    this.#counts = new Map(audiences.map(({ room, count }) => [room, count]));
  }

  count(room: string): number {
    return this.#counts.get(room) ?? 0;
  }

  list(): Promise<ViewerReport[]> {
    return this.#calls.call('viewers', [], ANSWER_TIMEOUT_MS);
  }

  kick(id: string, reason: string): Promise<boolean> {
    return this.#calls.call('kick', [id, reason], ANSWER_TIMEOUT_MS);
  }

  readonly follow: FollowViewer = (token, known) =>
    this.#calls.call('follow', [token, known], FOLLOW_WAIT_MS + ANSWER_TIMEOUT_MS);
}

/** Several rosters as one. A viewer's id starts with the prefix of their own: `w2-17`, `e1-w2-17`. */
export class JointRoster implements Roster {
  readonly #parts = new Map<string, Roster>();

  /** No prefix may start another, except that one may be empty. */
  add(prefix: string, roster: Roster): void {
    this.#parts.set(prefix, roster);
  }

  remove(prefix: string): void {
    this.#parts.delete(prefix);
  }

  count(room: string): number {
    return [...this.#parts.values()].reduce((total, roster) => total + roster.count(room), 0);
  }

  /** Leaves out the viewers of a part that does not answer. */
  async list(): Promise<ViewerReport[]> {
    const lists = [...this.#parts].map(async ([prefix, roster]) =>
      (await roster.list()).map((viewer) => ({ ...viewer, id: prefix + viewer.id })),
    );
    return (await Promise.allSettled(lists)).flatMap((list) => (list.status === 'fulfilled' ? list.value : []));
  }

  async kick(id: string, reason: string): Promise<boolean> {
    const prefix = this.#prefixOf(id);
    return (await this.#parts.get(prefix)?.kick(id.slice(prefix.length), reason)) ?? false;
  }

  /** Only the first question goes to every part, and it waits for none once one has the viewer. */
  readonly follow: FollowViewer = (token, known) => {
    const ask = async (prefix: string): Promise<Whereabouts | null> => {
      const found = await this.#parts
        .get(prefix)
        ?.follow(token, known && { ...known, id: known.id.slice(prefix.length) });
      return found ? { ...found, id: prefix + found.id } : null;
    };
    if (known) return ask(this.#prefixOf(known.id));
    const finds = [...this.#parts.keys()].map(async (prefix) => (await ask(prefix)) ?? Promise.reject());
    return Promise.any(finds).catch(() => null);
  };

  /** Looks here first, so that a viewer and their phone in one process or on one edge need nothing upstream. */
  followHereOr(upstream: FollowViewer): FollowViewer {
    return async (token, known) => (await this.follow(token, known)) ?? upstream(token, known);
  }

  #prefixOf(id: string): string {
    return [...this.#parts.keys()].find((it) => it !== '' && id.startsWith(it)) ?? '';
  }
}
