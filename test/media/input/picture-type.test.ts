import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { exifOrientation, sniffPicture } from '../../../src/media/input/picture-type.ts';
import { decodeText, sniffText } from '../../../src/media/text-file.ts';
import { SEEDED } from '../arbitrary.ts';

test('any bytes can be sniffed and decoded', () => {
  const start = fc.constantFrom(
    '',
    '\xff\xfe',
    '\0\0\xfe\xff',
    '\xff\xd8\xffExif\0\0MM\0*\0\0\0\x08',
    'II*\0\x08\0\0\0\x09\0\x12\x01',
  );
  const property = fc.property(start, fc.uint8Array({ maxLength: 60 }), (magic, rest) => {
    const bytes = Buffer.concat([Buffer.from(magic, 'latin1'), rest]);
    assert.doesNotMatch(decodeText(bytes).text + sniffText(bytes), /[\r\ufeff]/);
    for (const way of [exifOrientation(bytes), sniffPicture(bytes).orientation]) assert.match(`${way ?? 1}`, /^[1-8]$/);
  });
  fc.assert(property, SEEDED);
});
