const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);

/** They keep Chromium from the network, and from what a test machine lacks. */
export const CHROMIUM_FLAGS = [...QUIET, '--no-first-run'];

export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
