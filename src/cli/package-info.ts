import { createRequire } from 'node:module';

export const PACKAGE: Readonly<Record<'version' | 'description', string>> = createRequire(import.meta.url)(
  '../../package.json',
);
