import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";

export const LOCAL = "subjectAltName=DNS:localhost,IP:127.0.0.1";

/** A folder with the means to make certificates. `key` is a curve, or an algorithm such as "rsa:2048". */
export function certificateFolder() {
  const folder = new TemporaryFolder();
  const openssl = (line) => {
    const args = line.split(" ").filter(Boolean);
    const { success, stderr } = new Deno.Command("openssl", { args, cwd: folder.path }).outputSync();
    if (!success) throw new Error(new TextDecoder().decode(stderr));
  };
  const request = (name, subject, key) => {
    const newKey = key.startsWith("P-") ? `ec -pkeyopt ec_paramgen_curve:${key}` : key;
    return `req -newkey ${newKey} -nodes -keyout ${name}.key -subj /CN=${subject}`;
  };
  const pem = (...names) => names.map((name) => Deno.readTextFileSync(folder.file(`${name}.crt`))).join("");
  return Object.assign(folder, {
    pem,
    // All have one name, so that only the signature tells them apart.
    root: (name, key = "P-384") => openssl(`${request(name, "test-ca", key)} -x509 -days 2 -out ${name}.crt`),
    sign(name, ca, extensions, options = "") {
      openssl(`${request(name, name.endsWith("-v1") ? "localhost" : name, "P-256")} -out ${name}.csr`);
      const more = extensions ? `-extfile ${folder.write(`${name}.ext`, extensions)}` : "";
      openssl(`x509 -req -in ${name}.csr -CA ${ca}.crt -CAkey ${ca}.key -days 2 -out ${name}.crt ${more} ${options}`);
      if (ca.includes("middle")) folder.write(`${name}.crt`, pem(name, ca));
    },
  });
}

/** A private CA with certificates for a broker and a client, and a stranger's CA with more for the same broker. */
export function makeCertificates() {
  const folder = certificateFolder();
  const { root, sign } = folder;
  root("ca");
  root("stranger");
  sign("broker", "ca", LOCAL);
  sign("named", "ca", "subjectAltName=DNS:broker.test");
  sign("client", "ca", "subjectAltName=DNS:client.test");
  sign("middle", "ca", "basicConstraints=CA:TRUE");
  sign("chained", "middle", LOCAL);
  sign("own-v1", "ca");
  sign("foreign", "stranger", LOCAL);
  sign("foreign-v1", "stranger");
  sign("foreign-middle", "stranger");
  sign("foreign-chained", "foreign-middle", LOCAL);
  return folder;
}
