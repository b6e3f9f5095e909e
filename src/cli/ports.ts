/** The ports that are open. One that is turned off is undefined. */
export interface Ports {
  readonly ssh: number | undefined;
  readonly telnet: number | undefined;
  readonly http: number | undefined;
  readonly admin: number | undefined;
}
