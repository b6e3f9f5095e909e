/** For a viewer who has taken nothing for `STALL_TIMEOUT_MS`. */
export const STALL_GOODBYE = 'Nothing has reached you for a minute, so your seat was given up.';
