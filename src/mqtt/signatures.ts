import { Buffer } from "node:buffer";
import type { X509Certificate } from "node:crypto";

/** By the DER of their object identifiers. */
const SCHEMES: Record<string, [name: string, hash?: string]> = {
  "2a864886f70d01010b": ["RSASSA-PKCS1-v1_5", "SHA-256"],
  "2a864886f70d01010c": ["RSASSA-PKCS1-v1_5", "SHA-384"],
  "2a864886f70d01010d": ["RSASSA-PKCS1-v1_5", "SHA-512"],
  "2a864886f70d01010a": ["RSA-PSS"],
  "2a8648ce3d040302": ["ECDSA", "SHA-256"],
  "2a8648ce3d040303": ["ECDSA", "SHA-384"],
  "2a8648ce3d040304": ["ECDSA", "SHA-512"],
  "2b6570": ["Ed25519"],
};
const HASHES: Record<string, string> = {
  "608648016503040201": "SHA-256",
  "608648016503040202": "SHA-384",
  "608648016503040203": "SHA-512",
};
const CURVES: Record<string, [name: string, bytes: number]> = {
  "2a8648ce3d030107": ["P-256", 32],
  "2b81040022": ["P-384", 48],
  "2b81040023": ["P-521", 66],
};
const [BIT_STRING, SEQUENCE, VERSION] = [0x03, 0x30, 0xa0];

interface Element {
  tag: number;
  whole: Buffer<ArrayBuffer>;
  content: Buffer<ArrayBuffer>;
}

/** Whether a certificate states its version, as all but X.509 v1 do. */
export function hasVersion(certificate: X509Certificate): boolean {
  return partsOf(certificate).fields[0].tag === VERSION;
}

/** `X509Certificate.verify` knows neither RSA-PSS nor P-521 in Deno 2.9, and Web Crypto knows all that TLS allows. */
export async function isSignedBy(certificate: X509Certificate, issuer: X509Certificate): Promise<boolean> {
  try {
    const { signed, scheme, signature } = partsOf(certificate);
    const [identifier, parameters] = within(scheme);
    const [name, namedHash] = SCHEMES[hex(identifier)];
    const hash = name === "RSA-PSS" ? HASHES[hex(within(within(within(parameters)[0])[0])[0])] : namedHash;
    const key = partsOf(issuer).fields[hasVersion(issuer) ? 6 : 5];
    const [namedCurve, width] = name === "ECDSA" ? CURVES[hex(within(within(key)[0])[1])] : [];
    const algorithm = { name, hash, namedCurve, saltLength: Number(hash?.slice(4)) / 8 };
    const publicKey = await crypto.subtle.importKey("spki", key.whole, algorithm, false, ["verify"]);
    return await crypto.subtle.verify(algorithm, publicKey, width ? sideBySide(signature, width) : signature, signed);
  } catch {
    return false;
  }
}

/**
 * Throws unless the bytes that no signature covers are exactly as DER has them. Deno treats a certificate that it cannot
 * parse as it does a v1 one, so anyone could show a real certificate with a byte added.
 */
function partsOf(
  certificate: X509Certificate,
): { signed: Element["whole"]; fields: Element[]; scheme: Element; signature: Element["content"] } {
  const [outer, ...after] = elementsOf(Buffer.from(certificate.raw));
  const [body, scheme, bits, ...more] = within(outer);
  const fields = within(body);
  const isExact = after.length + more.length === 0 && outer.tag === SEQUENCE && bits.tag === BIT_STRING &&
    bits.content[0] === 0 && scheme.whole.equals(fields[fields[0].tag === VERSION ? 2 : 1].whole);
  if (!isExact) throw malformed();
  return { signed: body.whole, fields, scheme, signature: bits.content.subarray(1) };
}

function elementsOf(bytes: Buffer<ArrayBuffer>): Element[] {
  const elements: Element[] = [];
  while (bytes.length > 0) {
    const lengthBytes = bytes[1] < 0x80 ? 0 : bytes[1] - 0x80;
    if (bytes[1] === 0x80 || lengthBytes > 2 || bytes.length < 2 + lengthBytes) throw malformed();
    const length = lengthBytes ? bytes.readUintBE(2, lengthBytes) : bytes[1];
    const end = 2 + lengthBytes + length;
    if (length < 0x80 * lengthBytes || end > bytes.length) throw malformed();
    elements.push({ tag: bytes[0], whole: bytes.subarray(0, end), content: bytes.subarray(end - length, end) });
    bytes = bytes.subarray(end);
  }
  return elements;
}

function within({ content }: Element): Element[] {
  return elementsOf(content);
}

function hex({ content }: Element): string {
  return content.toString("hex");
}

/** An ECDSA signature's two numbers at a fixed width, as Web Crypto takes them. */
function sideBySide(signature: Buffer<ArrayBuffer>, width: number): Buffer<ArrayBuffer> {
  const padded = ({ content }: Element): Buffer => Buffer.concat([Buffer.alloc(width), content]).subarray(-width);
  return Buffer.concat(within(elementsOf(signature)[0]).map(padded));
}

function malformed(): Error {
  return new Error("The broker's certificate is malformed");
}
