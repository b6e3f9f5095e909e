// The server answers for this file with the package's own bundle.
export * from '@xterm/addon-unicode11';
