import { match, rejects, strictEqual } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { X509Certificate } from "node:crypto";
import { checkChain } from "../../src/mqtt/certificate_chain.ts";
import { certificateFolder, LOCAL } from "../support/certificates.ts";
import { JUDDER } from "../support/cli.ts";
import { needing } from "../support/needs.ts";
import { startAgent } from "../support/shipped.ts";

const test = needing("openssl");
const CA = "basicConstraints=CA:TRUE";

/** Runs an agent against a TLS server that shows a chain. Gives what the agent first sent, or why it would not. */
async function outcome(folder, cert, { scheme = "mqtts", tls = { caFile: folder.file("ca.crt") }, ...options } = {}) {
  const key = Deno.readTextFileSync(folder.file("leaf.key"));
  using listener = Deno.listenTls({ hostname: "127.0.0.1", port: 0, cert, key });
  const mqtt = { username: "me", password: "hunter2", tls: tls ?? undefined };
  await using agent = await startAgent(`${scheme}://127.0.0.1:${listener.addr.port}/?token=hunter2`, { mqtt }, options);
  using peer = await listener.accept();
  const sent = await peer.read(new Uint8Array(1000)).catch(() => null);
  return sent ? "trusted" : agent.logged(/Cannot connect/);
}

function plainChain(extensions = LOCAL) {
  const folder = certificateFolder();
  folder.root("ca");
  folder.sign("leaf", "ca", extensions);
  return folder;
}

for (const scheme of ["mqtts", "wss"]) {
  test(`${scheme} trusts the runtime's CAs, with the shipped permissions and without sys`, async () => {
    using folder = plainChain();
    const withoutSys = JUDDER.filter((flag) => flag !== "--allow-sys");
    for (
      const [command, name] of [[JUDDER, "NODE_EXTRA_CA_CERTS"], [JUDDER, "DENO_CERT"], [
        withoutSys,
        "NODE_EXTRA_CA_CERTS",
      ]]
    ) {
      const env = { [name]: folder.file("ca.crt") };
      strictEqual(await outcome(folder, folder.pem("leaf"), { scheme, tls: null, command, env }), "trusted");
    }
    match(await outcome(folder, folder.pem("leaf"), { scheme, tls: null }), /set mqtt.tls.caFile/);
  });

  test(`${scheme} sends nothing to a peer whose certificate is for another name`, async () => {
    using folder = plainChain("subjectAltName=DNS:other.test");
    const env = { NODE_EXTRA_CA_CERTS: folder.file("ca.crt") };
    for (const tls of [null, undefined]) {
      match(await outcome(folder, folder.pem("leaf"), { scheme, tls, env }), /for another name/);
    }
  });
}

test("every usual kind of signature is verified", async () => {
  for (
    const [key, options] of [
      ["rsa:2048", "-sha512"],
      ["rsa:2048", "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest"],
      ["rsa:2048", "-sha384 -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest"],
      ["P-256", "-sha384"],
      ["P-521", "-sha256"],
      ["P-521", "-sha512"],
      ["ed25519", ""],
    ]
  ) {
    using folder = certificateFolder();
    for (const name of ["ca", "stranger"]) folder.root(name, key);
    folder.sign("leaf", "ca", LOCAL, options);
    strictEqual(await outcome(folder, folder.pem("leaf")), "trusted", `${key} ${options}`);
    await rejects(checkChain(new X509Certificate(folder.pem("leaf")), [folder.pem("stranger")]), /No trusted CA/);
  }
});

test("a chain may be out of order, doubled or overlong, and a caFile saved by any editor", async () => {
  using folder = certificateFolder();
  for (const name of ["ca", "stranger"]) folder.root(name);
  folder.sign("upper", "ca", CA);
  folder.sign("lower", "upper", CA);
  folder.sign("leaf", "lower", LOCAL);
  for (const shown of ["upper lower", "leaf lower upper", "ca stranger upper upper lower"]) {
    strictEqual(await outcome(folder, folder.pem("leaf", ...shown.split(" "))), "trusted", shown);
  }
  const text = `\ufeff${folder.pem("ca").replaceAll("\n", "\r\n")}`;
  for (const encoding of ["utf8", "utf16le"]) {
    const tls = { caFile: folder.write("saved.pem", Buffer.from(text, encoding)) };
    strictEqual(await outcome(folder, folder.pem("leaf", "lower", "upper"), { tls }), "trusted", encoding);
  }
});

test("a certificate that is no CA vouches for nothing, whatever else is shown", async () => {
  using folder = plainChain();
  folder.sign("device", "ca", "subjectAltName=DNS:device.test");
  folder.sign("old", "ca");
  for (const issuer of ["device", "old"]) {
    folder.sign("leaf", issuer, LOCAL);
    match(await outcome(folder, folder.pem("leaf", issuer, "old", "ca")), /Cannot connect/);
  }
});

test("a real certificate with a byte added is refused", async () => {
  using folder = plainChain();
  const { raw } = new X509Certificate(folder.pem("leaf"));
  await checkChain({ raw }, [folder.pem("ca")]);
  await rejects(checkChain({ raw: Buffer.concat([raw, Buffer.of(5, 0)]) }, [folder.pem("ca")]), /malformed/);
});
