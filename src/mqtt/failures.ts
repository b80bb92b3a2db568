import mqtt from "mqtt";
import { excerpt } from "../common/excerpt.ts";
import { messageOf } from "../common/input_error.ts";

/** Reason codes with which a broker ends a connection over one request, and over none. */
const OVER_A_REQUEST = [135, 143, 144, 149, 153, 154, 155, 158, 162];
const OVER_NO_REQUEST = [136, 137, 138, 139, 141, 142, 150, 152, 156, 157, 159, 160];
/** How a broker that just closes the socket shows. */
const NO_ANSWER = [undefined, "ECONNRESET", "EPIPE"];
const OVER_A_WILL = [5, 128, 129, 130, 131, 135, 144, 149, 151, 153, 154, 155];

/** A refusal or a goodbye in MQTT 5, with all that the broker said. */
export class BrokerError extends Error {
  readonly code: number;
  readonly reason: string;

  constructor(what: string, { reasonCode = 0, properties }: mqtt.IConnackPacket | mqtt.IDisconnectPacket) {
    const { reasonString, serverReference } = properties ?? {};
    const reason = [
      mqtt.ReasonCodes[reasonCode as 0] || "no reason given",
      reasonString && `(${excerpt(reasonString, 120)})`,
      serverReference && `(it refers to ${excerpt(serverReference, 100)})`,
    ].filter(Boolean).join(" ");
    super(`${what}: ${reason}`);
    this.code = reasonCode;
    this.reason = reason;
  }
}

const TAKEN_OVER: [RegExp, string] = [/session taken over/i, "Another client has the same mqtt.clientId."];

/** What to check, by what the runtime or the broker said. The first that matches is given. */
const ADVICE: [RegExp, string][] = [
  [/ECONNREFUSED/, "Nothing listens there; is the broker running, and open to this machine?"],
  [/ENOTFOUND|EAI_AGAIN/, "The host name is not known; check its spelling and the network."],
  [/bad user ?name|not authorized/i, "Check mqtt.username and the password."],
  [/Use another server|Server moved/, "Set mqtt.url to that."],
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
  return hasCode(error, [...NO_ANSWER, 1, 129, 130, 132]);
}

/** Whether this is how a broker might refuse a last will. */
export function mayBeOverWill(error: unknown): boolean {
  return hasCode(error, [...NO_ANSWER, ...OVER_A_WILL]);
}

/** Whether a connection that ended so may have ended over something that we asked. */
export function mayBeOverRequest(cause: unknown): boolean {
  return cause instanceof BrokerError ? !OVER_NO_REQUEST.includes(cause.code) : hasCode(cause, NO_ANSWER);
}

/** The broker's reason for hanging up, if it can only be about something that we asked. */
export function objectionIn(cause: unknown): string | undefined {
  return cause instanceof BrokerError && OVER_A_REQUEST.includes(cause.code) ? cause.reason : undefined;
}

/** Silence is an outage, and no answer. Taking it for one could settle for a lesser will, or for MQTT 3.1.1. */
function hasCode(error: unknown, codes: readonly (string | number | undefined)[]): boolean {
  return !/timeout|certificate/i.test(messageOf(error)) && codes.includes(codeOf(error));
}

function codeOf(error: unknown): string | number | undefined {
  return (error as { code?: string | number } | undefined)?.code;
}
