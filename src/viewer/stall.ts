// Long enough for a phone to ride through a tunnel, short enough to free a dead seat.
export const STALL_TIMEOUT_MS = 60_000;

export const STALL_GOODBYE = 'Nothing has reached you for a minute, so your seat was given up.';
