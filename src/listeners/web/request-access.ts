import type { CodeRefusal, ListenOptions, WebRoomAccess } from '../interface.ts';
import { PageFields } from './page-fields.ts';
import { HttpError } from './response.ts';

/** What one request may know of the rooms, going by the room and the code in its URL. */
export interface RequestAccess {
  readonly access: WebRoomAccess;
  readonly refusal: CodeRefusal | undefined;
  pageFields(): PageFields;
}

/** It rejects with an `HttpError` when the code could not be tried. */
export type ViewOf = (address: string, url: string) => Promise<RequestAccess>;

const PAGE_TEXT_LIFE_MS = 200;
const MAX_CODE_CHARS = 128;

/** The page's text, made again when it is asked for and has grown old. */
function cachedPageText(access: WebRoomAccess, options: ListenOptions): () => PageFields {
  let pageFields: PageFields | undefined;
  let madeAtMs = 0;
  return () => {
    if (!pageFields || performance.now() - madeAtMs > PAGE_TEXT_LIFE_MS) {
      pageFields = new PageFields(access.rooms(), options.publicEndpoints());
      madeAtMs = performance.now();
    }
    return pageFields;
  };
}

/** All strangers share one text. A guest has their own. */
export function createClientViews(options: ListenOptions): ViewOf {
  const strangersText = cachedPageText(options.accessFor(''), options);
  return async (address, url) => {
    const [, room, search] = /^\/*([^/?]*)[^?]*(.*)$/s.exec(url) ?? [];
    const code = new URLSearchParams(search).get('invite')?.trim().slice(0, MAX_CODE_CHARS);
    const access = options.accessFor(address);
    const refusal = await access.present(room, code);
    if (refusal && refusal.cause !== 'wrong')
      throw new HttpError(refusal.cause === 'limited' ? 429 : 503, refusal.reason);
    const ownText = (): PageFields => new PageFields(access.rooms(), options.publicEndpoints());
    return { access, refusal, pageFields: () => (access.isGuest ? ownText() : strangersText()) };
  };
}

/** For a client that cannot be asked for the code. */
export function lockedError(refusal: CodeRefusal | undefined): HttpError {
  return new HttpError(403, refusal?.reason ?? 'this room is by invitation; add ?invite=CODE to the address');
}
