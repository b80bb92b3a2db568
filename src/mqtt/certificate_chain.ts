import { X509Certificate } from "node:crypto";
import type { DetailedPeerCertificate } from "node:tls";
import { hasVersion, isSignedBy } from "./signatures.ts";

const MOST_SHOWN = 16;

/**
 * Throws unless a trusted CA has signed the peer's certificate, itself or through others that the peer shows in any
 * order. Once a chain holds an X.509 v1 certificate, Deno 2.9 compares only the issuers' names, and does not make a v1
 * server prove that it holds its key (denoland/deno 36248).
 */
export async function checkChain(peer: DetailedPeerCertificate, trustedPems: readonly string[]): Promise<void> {
  const trusted = trustedPems.flatMap(parsed);
  const [leaf, ...others] = shownBy(peer);
  const reached = new Set([leaf]);
  let fault: string | undefined;
  for (const certificate of reached) {
    const ownFault = faultOf(certificate);
    fault ??= ownFault;
    if (ownFault) continue;
    const signs = async (issuer: X509Certificate): Promise<boolean> =>
      issuer.subject === certificate.issuer && await isSignedBy(certificate, issuer);
    for (const anchor of trusted) if (anchor.raw.equals(certificate.raw) || await signs(anchor)) return;
    for (const issuer of others) if (issuer.ca && await signs(issuer)) reached.add(issuer);
  }
  throw new Error(fault ?? "No trusted CA has signed the broker's certificate");
}

function shownBy(peer: DetailedPeerCertificate): X509Certificate[] {
  const links = new Set([peer]);
  for (const { issuerCertificate } of links) {
    if (issuerCertificate && links.size < MOST_SHOWN) links.add(issuerCertificate);
  }
  return [new X509Certificate(peer.raw), ...[...links].slice(1).flatMap(({ raw }) => parsed(raw))];
}

/** One that cannot be read vouches for nothing, and spoils no other. */
function parsed(certificate: string | Uint8Array): X509Certificate[] {
  try {
    return [new X509Certificate(certificate)];
  } catch {
    return [];
  }
}

function faultOf(certificate: X509Certificate): string | undefined {
  if (!hasVersion(certificate)) return "The broker's certificate is X.509 v1, which cannot be verified safely";
  const isInDate = Date.parse(certificate.validFrom) <= Date.now() && Date.now() <= Date.parse(certificate.validTo);
  return isInDate ? undefined : "The broker's certificate has expired, or is not yet valid";
}
