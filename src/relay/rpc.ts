import { errorMessage } from '../terminal/safe-text.ts';
import type { Call, Reply } from './messages.ts';

type Args<Method> = Method extends (...args: infer List) => unknown ? List : never;
type Result<Method> = Method extends (...args: never[]) => infer Value ? Awaited<Value> : never;

/** Gives back a result that is fit to believe, or throws. */
type CheckResult = (method: string, result: unknown) => unknown;

interface Waiting {
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: Error) => void;
  readonly deadline: NodeJS.Timeout | undefined;
}

/** Calls in both directions over a carrier of messages. `Remote` is what the other end answers. */
export class Rpc<Remote> {
  readonly #send: (message: Call | Reply) => void;
  readonly #methods: ReadonlyMap<string, (...args: unknown[]) => unknown>;
  readonly #waiting = new Map<number, Waiting>();
  readonly #check: CheckResult;
  #nextId = 1;

  constructor(send: (message: Call | Reply) => void, methods: object, check: CheckResult = (_, result) => result) {
    this.#send = send;
    this.#check = check;
    this.#methods = new Map(Object.entries(methods));
  }

  /** Rejects with the other end's message. Without a timeout, it waits for the reply or for `abandon`. */
  call<Name extends keyof Remote & string>(
    method: Name,
    args: Args<Remote[Name]>,
    timeoutMs?: number,
  ): Promise<Result<Remote[Name]>> {
    return new Promise<unknown>((resolve, reject) => {
      const id = this.#nextId++;
      const expire = (): void => this.#settle({ type: 'reply', id, error: 'no answer came in time' });
      const deadline = timeoutMs === undefined ? undefined : setTimeout(expire, timeoutMs);
      this.#waiting.set(id, { resolve, reject, deadline });
      this.#send({ type: 'call', id, method, args });
    }).then((result) => this.#check(method, result)) as Promise<Result<Remote[Name]>>;
  }

  receive(message: Call | Reply): void {
    if (message.type === 'call') void this.#answer(message);
    else this.#settle(message);
  }

  /** Fails every call that still waits. */
  abandon(reason: string): void {
    for (const id of this.#waiting.keys()) this.#settle({ type: 'reply', id, error: reason });
  }

  async #answer({ id, method, args }: Call): Promise<void> {
    try {
      const run = this.#methods.get(method);
      if (!run) throw new Error(`there is no such call as "${method}"`);
      this.#send({ type: 'reply', id, result: await run(...args) });
    } catch (error) {
      this.#send({ type: 'reply', id, error: errorMessage(error) });
    }
  }

  #settle({ id, result, error }: Reply): void {
    const waiting = this.#waiting.get(id);
    if (!waiting) return;
    this.#waiting.delete(id);
    clearTimeout(waiting.deadline);
    if (error === undefined) waiting.resolve(result);
    else waiting.reject(new Error(error));
  }
}
