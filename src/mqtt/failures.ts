import { messageOf } from "../common/input_error.ts";

const TAKEN_OVER: [RegExp, string] = [/session taken over/i, "Another client has the same mqtt.clientId."];

/** What to check, by what the runtime or the broker said. The first that matches is given. */
const ADVICE: [RegExp, string][] = [
  [/ECONNREFUSED/, "Nothing listens there; is the broker running, and open to this machine?"],
  [/ENOTFOUND|EAI_AGAIN/, "The host name is not known; check its spelling and the network."],
  [/bad user ?name|not authorized/i, "Check mqtt.username and the password."],
  [/CaUsedAsEndEntity/i, "The broker shows a CA's certificate as its own; sign a separate one for it with that CA."],
  [/UnsupportedCertVersion|X.509 v1/i, "Sign it again with a subjectAltName, which makes it X.509 v3."],
  [
    /ALTNAME|NotValidForName|not valid for name/i,
    "The certificate is for another name; set mqtt.tls.serverName to one in its subjectAltName.",
  ],
  [/expired|not.?(?:yet.?valid|valid.?yet)/i, "A certificate is out of date, or this machine's clock is wrong."],
  [
    /CertificateRequired|certificate.required/i,
    "The broker wants a client certificate; set mqtt.tls.certFile and keyFile.",
  ],
  [/alert.*(?:UnknownCA|unknown.ca|bad.?certificate|decrypt)/i, "The broker does not accept the client certificate."],
  [
    /No trusted CA|UnknownIssuer|BadSignature|SIGNATURE|UNABLE_TO_|SELF.SIGNED/i,
    "The certificate's issuer is not trusted; set mqtt.tls.caFile to the CA that signed it.",
  ],
  [/KeyMismatch|key values mismatch/i, "mqtt.tls.keyFile does not belong to certFile."],
  [/protocol version/i, 'Set mqtt.protocol to "auto".'],
  [/InvalidContentType|corrupt message|wrong.version|handshake eof|before secure TLS/i, "That port may not speak TLS."],
  [
    /before it answered|ECONNRESET|Malformed|Unexpected server response|socket hang up/i,
    "Check that the URL's scheme fits the port, and whether the broker wants a client certificate.",
  ],
];

/** Why a connection failed, and what to check. Little of the advice fits one that had been working. */
export function explainFailure(error: unknown, hadOpened = false): string {
  // A host with several addresses fails once for each.
  const cause = error instanceof AggregateError ? error.errors[0] : error;
  const message = messageOf(cause).slice(0, 300).replace(/\.$/, "");
  const advice = (hadOpened ? [TAKEN_OVER] : ADVICE).find(([pattern]) => pattern.test(`${codeOf(cause)} ${message}`))
    ?.[1];
  return advice ? `${message}. ${advice}` : `${message}.`;
}

/** Whether this is how a broker that speaks only MQTT 3.1.1 might answer a client that speaks 5. */
export function mayBeOldBroker(error: unknown): boolean {
  // Silence is an outage. Trying 3.1.1 after it could settle for that version, which cannot refuse a message.
  if (/timeout/i.test(messageOf(error))) return false;
  return [undefined, 1, 129, 130, 132, "ECONNRESET", "EPIPE"].includes(codeOf(error));
}

/** Whether an MQTT 5 broker refused a last will that is retained or has QoS 1. */
export function refusesWill(error: unknown): boolean {
  return codeOf(error) === 154 || codeOf(error) === 155;
}

function codeOf(error: unknown): string | number | undefined {
  return (error as { code?: string | number } | undefined)?.code;
}
