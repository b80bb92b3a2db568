import { X509Certificate } from "node:crypto";
import tls from "node:tls";

const LONGEST_CHAIN = 8;

/**
 * A `checkServerIdentity` that also checks the chain's signatures. Once a chain holds an X.509 v1 certificate, Deno 2.9
 * compares only the issuers' names, and does not make a v1 server prove that it holds its key (denoland/deno 36248).
 */
export function identityCheck(
  caPem: string | undefined,
): (host: string, peer: tls.PeerCertificate) => Error | undefined {
  return (host, peer) => {
    const pems = caPem?.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? tls.getCACertificates();
    try {
      checkChain(peer as tls.DetailedPeerCertificate, pems.map((pem) => new X509Certificate(pem)));
      return tls.checkServerIdentity(host, peer);
    } catch (error) {
      return error as Error;
    }
  };
}

function checkChain(leaf: tls.DetailedPeerCertificate, trusted: X509Certificate[]): void {
  let link = leaf;
  for (let depth = 0; depth < LONGEST_CHAIN; depth++, link = link.issuerCertificate) {
    const certificate = new X509Certificate(link.raw);
    if (!isVersion3(link.raw)) throw new Error("The broker's certificate is X.509 v1, which cannot be verified safely");
    if (!(Date.parse(certificate.validFrom) <= Date.now() && Date.now() <= Date.parse(certificate.validTo))) {
      throw new Error("The broker's certificate has expired, or is not yet valid");
    }
    const signs = (issuer: X509Certificate): boolean =>
      issuer.subject === certificate.issuer && certificate.verify(issuer.publicKey);
    if (trusted.some((anchor) => anchor.raw.equals(link.raw) || signs(anchor))) return;
    const issuer = link.issuerCertificate && new X509Certificate(link.issuerCertificate.raw);
    if (!issuer?.ca || !signs(issuer)) break;
  }
  throw new Error("No trusted CA has signed the broker's certificate");
}

/** Two nested DER sequences, and then the tag of the version, which v1 leaves out. */
function isVersion3(der: Uint8Array): boolean {
  const contentOf = (at: number): number => at + 2 + (der[at + 1] > 0x80 ? der[at + 1] - 0x80 : 0);
  return der[contentOf(contentOf(0))] === 0xa0;
}
