import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { clientName, parseTarget, wantsPicture } from '../../../src/listeners/web/request.ts';
import { HttpError } from '../../../src/listeners/web/response.ts';
import { safeText } from '../../../src/terminal/safe-text.ts';

test('any URL gives a target within the limits, or a safe message', () => {
  const piece = fc.constantFrom('/', 'main', 'audio', '?', '&', 'size=', 'colors=', '256', 'x', '99999', '%1b', '%');
  const url = fc.array(fc.oneof(piece, piece, fc.string({ unit: 'binary', maxLength: 3 }))).map((all) => all.join(''));
  const property = fc.property(url, (text) => {
    let target: ReturnType<typeof parseTarget>;
    try {
      target = parseTarget(text, ['main']);
    } catch (error) {
      return error instanceof HttpError && error.message === safeText(error.message);
    }
    return [undefined, 'main'].includes(target.room) && target.size.cols <= 640 && target.size.rows <= 200;
  });
  fc.assert(property, { seed: 5, numRuns: 2000 });
});

test('only a terminal client, or a query about the picture, gets the picture', () => {
  const wants = (url: string, headers: object) => wantsPicture({ ...headers }, parseTarget(url, []));
  assert.equal(wants('/', { 'user-agent': 'Wget/1.21' }), true);
  assert.equal(wants('/?size=80x24', {}), true);
  assert.equal(wants('/', { 'user-agent': 'kube-probe/1.30' }), false);
  assert.equal(wants('/?colors=16', { accept: 'text/html,*/*' }), false);
});

test('a browser is named by what it is, not by what it claims to be like', () => {
  const edge = 'Mozilla/5.0 AppleWebKit/537.36 Chrome/126.0.0.0 Safari/537.36 Edg/126.0.0.0';
  assert.equal(clientName({ 'user-agent': edge }), 'Edg/126');
  assert.equal(clientName({ 'user-agent': 'curl/8\x9b2J' }), 'curl/82J');
});
