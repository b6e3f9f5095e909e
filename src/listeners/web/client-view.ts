import type { CodeRefusal, ListenOptions, WebPass } from '../interface.ts';
import { PageText } from './page-text.ts';
import { HttpError } from './response.ts';

/** What one request may know of the rooms, going by the room and the code in its URL. */
export interface ClientView {
  readonly pass: WebPass;
  readonly refusal: CodeRefusal | undefined;
  pageText(): PageText;
}

/** It rejects with an `HttpError` when the code could not be tried. */
export type ViewOf = (address: string, url: string) => Promise<ClientView>;

const PAGE_TEXT_LIFE_MS = 200;
const MAX_CODE_CHARS = 128;

/** The page's text, made again when it is asked for and has grown old. */
function cachedPageText(pass: WebPass, options: ListenOptions): () => PageText {
  let pageText: PageText | undefined;
  let madeAtMs = 0;
  return () => {
    if (!pageText || performance.now() - madeAtMs > PAGE_TEXT_LIFE_MS) {
      pageText = new PageText(pass.rooms(), options.publicEndpoints());
      madeAtMs = performance.now();
    }
    return pageText;
  };
}

/** All strangers share one text. A guest has their own. */
export function createClientViews(options: ListenOptions): ViewOf {
  const strangersText = cachedPageText(options.passFor(''), options);
  return async (address, url) => {
    const [, room, search] = /^\/*([^/?]*)[^?]*(.*)$/s.exec(url) ?? [];
    const code = new URLSearchParams(search).get('invite')?.trim().slice(0, MAX_CODE_CHARS);
    const pass = options.passFor(address);
    const refusal = await pass.present(room, code);
    if (refusal && refusal.cause !== 'wrong')
      throw new HttpError(refusal.cause === 'limited' ? 429 : 503, refusal.reason);
    const ownText = (): PageText => new PageText(pass.rooms(), options.publicEndpoints());
    return { pass, refusal, pageText: () => (pass.isGuest ? ownText() : strangersText()) };
  };
}

/** For a client that cannot be asked for the code. */
export function lockedError(refusal: CodeRefusal | undefined): HttpError {
  return new HttpError(403, refusal?.reason ?? 'this room is by invitation; add ?invite=CODE to the address');
}
