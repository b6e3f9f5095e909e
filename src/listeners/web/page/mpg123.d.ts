// The server answers for this file with the package's own bundle, which leaves its exports in a global.
import type * as mpg123 from 'mpg123-decoder';

declare global {
  interface Window {
    'mpg123-decoder': typeof mpg123;
  }
}
