import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";

/** A private CA with certificates for a broker and a client, and a stranger's CA with more for the same broker. */
export function makeCertificates() {
  const folder = new TemporaryFolder();
  const openssl = (line) => {
    const { success, stderr } = new Deno.Command("openssl", { args: line.split(" "), cwd: folder.path }).outputSync();
    if (!success) throw new Error(new TextDecoder().decode(stderr));
  };
  const request = (name, subject, curve = "P-256") =>
    `req -newkey ec -pkeyopt ec_paramgen_curve:${curve} -nodes -keyout ${name}.key -subj /CN=${subject}`;
  // Both CAs have one name, so that only the signature tells them apart.
  for (const ca of ["ca", "stranger"]) openssl(`${request(ca, "test-ca", "P-384")} -x509 -days 2 -out ${ca}.crt`);
  const local = "subjectAltName=DNS:localhost,IP:127.0.0.1";
  const sign = (name, ca, extensions) => {
    openssl(`${request(name, name.endsWith("-v1") ? "localhost" : name)} -out ${name}.csr`);
    const more = extensions ? ` -extfile ${folder.write(`${name}.ext`, extensions)}` : "";
    openssl(`x509 -req -in ${name}.csr -CA ${ca}.crt -CAkey ${ca}.key -days 2 -out ${name}.crt${more}`);
    if (!ca.includes("middle")) return;
    folder.write(`${name}.crt`, [name, ca].map((part) => Deno.readTextFileSync(folder.file(`${part}.crt`))).join(""));
  };
  sign("broker", "ca", local);
  sign("named", "ca", "subjectAltName=DNS:broker.test");
  sign("client", "ca", "subjectAltName=DNS:client.test");
  sign("middle", "ca", "basicConstraints=CA:TRUE");
  sign("chained", "middle", local);
  sign("own-v1", "ca");
  sign("foreign", "stranger", local);
  sign("foreign-v1", "stranger");
  sign("foreign-middle", "stranger");
  sign("foreign-chained", "foreign-middle", local);
  return folder;
}
