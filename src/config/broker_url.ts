const DEFAULT_PORTS = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };
const ALIASES: Record<string, string> = { tcp: "mqtt", ssl: "mqtts", tls: "mqtts" };

/** A broker's URL in parts. */
interface BrokerUrl {
  scheme: keyof typeof DEFAULT_PORTS;
  host: string;
  port: number;
  /** The path and query of a WebSocket URL. */
  path: string;
  username: string | undefined;
  password: string | undefined;
  /** The URL without its user name and password. */
  bare: string;
  /** The URL without its query too, which may hold a token. This is the form to show. */
  shown: string;
}

/** Parses a broker's URL, or gives undefined. A password may hold `@`, `/` or `#` as it was typed. */
export function parseBrokerUrl(text: string): BrokerUrl | undefined {
  const [, typedScheme, userInfo, rest] = /^([a-z]+):\/\/(?:(.*)@)?([^@]*)$/is.exec(text.trim()) ?? [];
  const lower = typedScheme?.toLowerCase();
  const scheme = (Object.hasOwn(ALIASES, lower) ? ALIASES[lower] : lower) as BrokerUrl["scheme"];
  // The URL parser drops a scheme's default port, so it is given one that has none.
  const url = Object.hasOwn(DEFAULT_PORTS, scheme) ? URL.parse(`mqtt://${rest}`) : null;
  if (!url?.hostname || url.port === "0") return undefined;
  const port = Number(url.port || DEFAULT_PORTS[scheme]);
  const [, username, password] = /^([^:]*)(?::(.*))?$/s.exec(userInfo ?? "")!.map(percentDecoded);
  const shown = `${scheme}://${url.hostname}:${port}${url.pathname}`;
  const host = url.hostname.replace(/^\[(.*)\]$/, "$1");
  return { scheme, host, port, path: url.pathname + url.search, username, password, bare: shown + url.search, shown };
}

function percentDecoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}
