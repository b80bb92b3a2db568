import { once } from "node:events";
import { existsSync } from "node:fs";
import { isIP } from "node:net";
import tls from "node:tls";
import { readSmallFile } from "../common/files.ts";
import { decodeFile } from "../common/text_encoding.ts";
import { parseBrokerUrl } from "../config/broker_url.ts";
import { checkChain } from "./certificate_chain.ts";
import { type BrokerSettings, CONNECT_TIMEOUT_MS } from "./client_options.ts";

const MOST_PEM_BYTES = 2 ** 20;
const SYSTEM_BUNDLES = ["/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem"];

/**
 * A TLS socket to a broker that has been verified. Deno sends what was written to a socket before it checks the peer's
 * name, so no MQTT or WebSocket client may see the socket sooner.
 */
export async function openSecureSocket(settings: BrokerSettings, stopped: AbortSignal): Promise<tls.TLSSocket> {
  const { host, port } = parseBrokerUrl(settings.url)!;
  const { caFile, certFile, keyFile, serverName } = settings.tls ?? {};
  // Read for each connection, so that renewed certificates need no restart.
  const ca = caFile ? certificatesIn(caFile) : publicCertificates();
  const [cert, key] = [certFile, keyFile].map((file) => file && readPem(file));
  const servername = serverName ?? (isIP(host) ? undefined : host);
  const socket = tls.connect({ host, port, servername, ca, cert, key });
  let failure: unknown;
  socket.on("error", (error) => failure ??= error);
  const end = (): void => void socket.destroy(new Error("TLS handshake timeout"));
  const timer = setTimeout(end, CONNECT_TIMEOUT_MS);
  try {
    await once(socket, "secureConnect", { signal: stopped });
    const peer = socket.getPeerCertificate(true);
    await checkChain(peer, ca);
    failure ??= tls.checkServerIdentity(serverName ?? host, peer);
    if (failure || socket.destroyed) throw failure ?? new Error("The broker closed the connection before it answered");
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** The runtime's CAs, or the system's where it may not tell them, and those that the environment adds. */
function publicCertificates(): string[] {
  const mayAsk = Deno.permissions.querySync({ name: "sys" }).state === "granted";
  const added = ["NODE_EXTRA_CA_CERTS", "DENO_CERT"].flatMap((name) => Deno.env.get(name) || []);
  const files = [...added, ...mayAsk ? [] : SYSTEM_BUNDLES].filter((file) => existsSync(file));
  const certificates = [...mayAsk ? tls.getCACertificates() : [], ...files.flatMap(certificatesIn)];
  if (certificates.length === 0) throw new Error("No CA is known. Run Deno with --allow-sys, or set mqtt.tls.caFile");
  return certificates;
}

function certificatesIn(file: string): string[] {
  return readPem(file).match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
}

function readPem(file: string): string {
  return decodeFile(readSmallFile(file, MOST_PEM_BYTES)).replace(/\r\n?/g, "\n");
}
