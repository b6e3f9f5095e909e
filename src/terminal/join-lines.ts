// The lines that a viewer types to join. Each leaves out the port when it is the client's default.

/** What follows `ssh` and its other flags. */
export function sshArguments(port: number, rest: string): string {
  return port === 22 ? rest : `-p ${port} ${rest}`;
}

export function telnetLine(host: string, port: number): string {
  return port === 23 ? `telnet ${host}` : `telnet ${host} ${port}`;
}
