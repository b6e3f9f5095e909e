// Reads what an HTTP proxy says of the client behind it, in `X-Forwarded-*` or in `Forwarded` (RFC 7239).
import type { IncomingHttpHeaders } from 'node:http';

/** The request as the client made it, before the proxy. */
export interface Forwarding {
  /** The addresses that the request came through, nearest first. Those beyond a trusted proxy may be made up. */
  readonly hops: readonly string[];
  readonly host: string | undefined;
  readonly protocol: string | undefined;
}

// Matches in a reversed header, so that a quote which a client leaves open cannot swallow what a proxy has appended.
const REVERSED_ELEMENT = /(?:"(?:"\\|[^"])*"|[^,"])+/g;
const PARAMETER = /(?:^|;)\s*(\w+)=(?:"((?:\\.|[^"\\])*)"|([^;\s]*))/g;

const reversed = (text: string): string => [...text].reverse().join('');

/** The parameters of each element of a `Forwarded` header, from right to left. */
function forwardedElements(header: string): Map<string, string>[] {
  return (reversed(header).match(REVERSED_ELEMENT) ?? []).map((element) => {
    const parameters = [...reversed(element).matchAll(PARAMETER)];
    return new Map(parameters.map(([, name = '', quoted, bare = '']) => [name.toLowerCase(), quoted ?? bare]));
  });
}

/** Some proxies write `192.0.2.1:4711` or `[2001:db8::1]:4711`. */
function withoutPort(node: string): string {
  const [, ipv6, ipv4] = /^(?:\[(.*)\]|([\d.]+))(?::[\w.-]+)?$/.exec(node) ?? [];
  return ipv6 ?? ipv4 ?? node;
}

/** `Forwarded` counts only without `X-Forwarded-For`, since nginx and Caddy pass on whatever a client puts in it. */
export function forwardingOf(headers: IncomingHttpHeaders): Forwarding {
  const list = (name: string): string[] =>
    String(headers[name] ?? '')
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  const addresses = list('x-forwarded-for').reverse();
  const elements = addresses.length > 0 ? [] : forwardedElements(headers.forwarded ?? '');
  const first = (name: string): string | undefined => elements.findLast((element) => element.has(name))?.get(name);
  return {
    hops: [...addresses, ...elements.map((element) => element.get('for') ?? 'unknown')].map(withoutPort),
    host: first('host') ?? list('x-forwarded-host')[0],
    protocol: (first('proto') ?? list('x-forwarded-proto')[0])?.toLowerCase(),
  };
}
