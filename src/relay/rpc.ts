import { errorMessage } from '../terminal/safe-text.ts';

type RpcCall = { readonly type: 'call'; readonly id: number; readonly method: string; readonly args: unknown[] };
type RpcReply = { readonly type: 'reply'; readonly id: number; readonly result?: unknown; readonly error?: string };
export type RpcMessage = RpcCall | RpcReply;

type Args<Method> = Method extends (...args: infer List) => unknown ? List : never;
type Result<Method> = Method extends (...args: never[]) => infer Value ? Awaited<Value> : never;

/** Gives back a result that is fit to believe, or throws. */
type CheckResult = (method: string, result: unknown) => unknown;

interface PendingCall {
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: Error) => void;
  readonly deadline: NodeJS.Timeout | undefined;
}

/** Calls in both directions over a carrier of messages. `Remote` is what the other end answers. */
export class Rpc<Remote> {
  readonly #send: (message: RpcMessage) => void;
  readonly #methods: ReadonlyMap<string, (...args: unknown[]) => unknown>;
  readonly #waiting = new Map<number, PendingCall>();
  readonly #check: CheckResult;
  #nextId = 1;

  constructor(send: (message: RpcMessage) => void, methods: object, check: CheckResult = (_, result) => result) {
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

  receive(message: RpcMessage): void {
    if (message.type === 'call') void this.#answer(message);
    else this.#settle(message);
  }

  /** Fails every call that still waits. */
  abandon(reason: string): void {
    for (const id of this.#waiting.keys()) this.#settle({ type: 'reply', id, error: reason });
  }

  async #answer({ id, method, args }: RpcCall): Promise<void> {
    try {
      const run = this.#methods.get(method);
      if (!run) throw new Error(`there is no such call as "${method}"`);
      this.#send({ type: 'reply', id, result: await run(...args) });
    } catch (error) {
      this.#send({ type: 'reply', id, error: errorMessage(error) });
    }
  }

  #settle({ id, result, error }: RpcReply): void {
    const waiting = this.#waiting.get(id);
    if (!waiting) return;
    this.#waiting.delete(id);
    clearTimeout(waiting.deadline);
    if (error === undefined) waiting.resolve(result);
    else waiting.reject(new Error(error));
  }
}
