import type { Clock } from '../../time/clock.ts';
import { ScheduledTask } from '../../time/scheduled-task.ts';
import type { Feed } from '../feed.ts';
import type { ChatMode } from './messages.ts';
import { ChatRules } from './state-and-rules.ts';

// The first change goes out at once, and those that follow within this time go together.
const PUBLISH_GAP_MS = 120;
const EXPIRY_CHECK_MS = 1000;

/** Joins a room's `ChatRules` to its channel and its clock, until its feed closes. */
export class ChatPublisher {
  readonly #rules = new ChatRules();
  readonly #task: ScheduledTask;
  #configured: ChatMode = 'off';
  #publishedMs = -Infinity;

  constructor({ channel, closed }: Pick<Feed, 'channel' | 'closed'>, clock: Clock) {
    this.#task = new ScheduledTask(clock, (nowMs) => {
      if (nowMs < this.#publishedMs + PUBLISH_GAP_MS) return this.#publishedMs + PUBLISH_GAP_MS;
      this.#publishedMs = nowMs;
      this.#rules.expire(nowMs);
      channel.publish({ type: 'chat', ...this.#rules.state() });
      return this.#rules.idle ? Infinity : nowMs + EXPIRY_CHECK_MS;
    });
    channel.on('submission', (request) => {
      if (request.type !== 'chat-request') return;
      const refusal = this.change((rules) => rules.take(request, clock.now())) ?? null;
      const { verb } = request.act;
      const awaited = verb === 'say' || verb === 'name';
      if (awaited || (verb === 'renew' ? refusal?.needsName : refusal)) {
        channel.publish({ type: 'chat-reply', token: request.token, refusal });
      }
    });
    closed.addEventListener('abort', () => this.#task.stop());
    channel.publish({ type: 'chat', ...this.#rules.state() });
  }

  get rules(): Readonly<Pick<ChatRules, 'mode' | 'slowSeconds' | 'lines' | 'silenced' | 'authorOf'>> {
    return this.#rules;
  }

  /** Viewers hear of whatever `edit` does. */
  change<Result>(edit: (rules: ChatRules) => Result): Result {
    this.#task.wake();
    return edit(this.#rules);
  }

  /** A mode that the booth has set outlasts a reload, unless the setting itself has changed. */
  configure(mode: ChatMode = 'off'): void {
    if (mode !== this.#configured) this.change((rules) => Object.assign(rules, { mode }));
    this.#configured = mode;
  }
}
