import { createHash } from "node:crypto";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { TemporaryFolder } from "../harness/temporary_folder.ts";
import { inProject } from "../runtime.ts";
import type { Architecture } from "./architectures.ts";
import { readChangelog } from "./changelog.ts";
import { layDocuments } from "./contents.ts";
import { debianDependencies, needsOf } from "./elf.ts";
import { copy, namesIn, PROGRAM, sizeOf, write } from "./files.ts";
import { manPage } from "./man_page.ts";
import { outputOf } from "../task.ts";

/** judder in one form, for one architecture. */
export interface Release {
  architecture: Architecture;
  /** The machine code in it: the compiled binary, or Deno. */
  executable: string;
  /** Puts `judder`, and whatever that needs beside it, in a folder. */
  layProgram(folder: string): void;
  /** The licences of the npm packages in the bundle. */
  notices: string;
}

/** Writes a .deb. Both kinds of archive use gzip, which every dpkg reads and a Pi unpacks quickly. */
export async function writeDeb(release: Release, output: string): Promise<void> {
  using scratch = new TemporaryFolder();
  const at = (path: string): string => scratch.file(`root/${path}`);
  release.layProgram(at("usr/lib/judder"));
  Deno.mkdirSync(at("usr/bin"));
  Deno.symlinkSync("../lib/judder/judder", at("usr/bin/judder"));
  layDocuments(at("usr/share/doc/judder"), release.notices);
  write(at("usr/share/doc/judder/changelog.gz"), gzipSync(readChangelog().text, { level: 9 }));
  write(at("usr/share/man/man1/judder.1.gz"), gzipSync(await manPage(), { level: 9 }));
  copy(inProject("packaging/lintian-overrides"), at("usr/share/lintian/overrides/judder"));
  copy(inProject("packaging/judder.service"), at("usr/lib/systemd/system/judder.service"));
  copy(inProject("packaging/config.json"), at("etc/judder/config.json"), 0o640);
  write(at("DEBIAN/control"), control(release, sizeOf(at(""))));
  write(at("DEBIAN/conffiles"), "/etc/judder/config.json\n");
  write(at("DEBIAN/md5sums"), digests("md5", at(""), filesUnder(at(""), "usr")));
  copy(inProject("packaging/debian"), at("DEBIAN"), PROGRAM);
  await outputOf(["dpkg-deb", "--root-owner-group", "-Zgzip", "-z6", "--build", at(""), output]);
}

/** Writes a .tar.gz that unpacks to one folder of the same name. */
export async function writeTarball(release: Release, output: string): Promise<void> {
  using scratch = new TemporaryFolder();
  const name = basename(output, ".tar.gz");
  release.layProgram(scratch.file(name));
  layDocuments(scratch.file(name), release.notices);
  write(scratch.file(`${name}/changelog`), readChangelog().text);
  write(scratch.file(`${name}/judder.1`), await manPage());
  copy(inProject("packaging/judder.service"), scratch.file(`${name}/judder.service`));
  await outputOf(["tar", "--owner=0", "--group=0", "--numeric-owner", "-czf", output, "-C", scratch.path, name]);
}

/** Lists every package in a folder, those of earlier runs too, for `sha256sum --check`. */
export function writeChecksums(folder: string): void {
  const packages = namesIn(folder).filter((name) => /^judder_.*\.(deb|tar\.gz)$/.test(name));
  write(join(folder, "SHA256SUMS"), digests("sha256", folder, packages));
}

function control({ architecture, executable }: Release, bytes: number): string {
  const { version, maintainer } = readChangelog();
  return `Package: judder
Version: ${version}
Architecture: ${architecture.debian}
Maintainer: ${maintainer}
Installed-Size: ${Math.ceil(bytes / 1024)}
Depends: ${["adduser", ...debianDependencies(needsOf(executable))].join(", ")}
Suggests: mosquitto, mosquitto-clients
Section: net
Priority: optional
Description: condition monitoring for MQTT sensors
 judder watches sensors on an MQTT broker, such as accelerometers on fans, pumps
 and motors. It learns how each machine ordinarily runs, and opens an incident
 when one needs a look. It runs as a systemd service.
`;
}

function filesUnder(root: string, path: string): string[] {
  const { isDirectory, isFile } = Deno.lstatSync(join(root, path));
  if (isDirectory) return namesIn(join(root, path)).flatMap((name) => filesUnder(root, join(path, name)));
  return isFile ? [path] : [];
}

function digests(algorithm: string, root: string, paths: string[]): string {
  return paths
    .map((path) => `${createHash(algorithm).update(Deno.readFileSync(join(root, path))).digest("hex")}  ${path}\n`)
    .join("");
}
