// Makes the .deb and .tar.gz packages in dist/.
import { excerpt } from "../src/common/excerpt.ts";
import { InputError } from "../src/common/input_error.ts";
import { VERSION } from "../src/common/version.ts";
import { bundle } from "./bundle.ts";
import { findProgram } from "./harness/process.ts";
import { TemporaryFolder } from "./harness/temporary_folder.ts";
import { type Architecture, ARCHITECTURES } from "./packaging/architectures.ts";
import { type Release, writeChecksums, writeDeb, writeTarball } from "./packaging/archives.ts";
import { compile } from "./packaging/binary.ts";
import { layPortable } from "./packaging/contents.ts";
import { needsOf } from "./packaging/elf.ts";
import { copy, PROGRAM, sizeOf } from "./packaging/files.ts";
import { notices } from "./packaging/notices.ts";
import { fetchDeno } from "./packaging/npm.ts";
import { runTask } from "./task.ts";
import { BUNDLE, inProject } from "./runtime.ts";

type Program = Pick<Release, "executable" | "layProgram">;

async function portableProgram(architecture: Architecture): Promise<Program> {
  const executable = await fetchDeno(architecture);
  return { executable, layProgram: (folder) => layPortable(folder, executable, BUNDLE) };
}

/** Always compiled afresh: nothing says what a dist/judder that is lying there was made from. */
async function compiledProgram({ target, debian }: Architecture, scratch: TemporaryFolder): Promise<Program> {
  const executable = scratch.file(debian);
  console.log(`Compiled for ${debian}. ${await compile({ bundle: BUNDLE, target, output: executable })}`);
  return { executable, layProgram: (folder) => copy(executable, `${folder}/judder`, PROGRAM) };
}

async function writePackages(release: Release, stem: string, scratch: TemporaryFolder): Promise<void> {
  const { architecture, executable } = release;
  if (needsOf(executable).elfMachine !== architecture.elfMachine) {
    throw new Error(`${executable} is not a program for ${architecture.debian}`);
  }
  const [deb, tarball] = [`${stem}.deb`, `${stem}.tar.gz`];
  await Promise.all([writeDeb(release, scratch.file(deb)), writeTarball(release, scratch.file(tarball))]);
  for (const name of [deb, tarball]) {
    copy(scratch.file(name), inProject(`dist/${name}`));
    console.log(`Wrote dist/${name}, ${(sizeOf(scratch.file(name)) / 1e6).toFixed(1)} MB`);
  }
  writeChecksums(inProject("dist"));
}

await runTask({
  usage: "package [--portable] [--arch arm64|amd64]",
  description: "Writes a .deb and a .tar.gz of the compiled binary to dist/, and lists them in dist/SHA256SUMS.",
  flags: {
    portable: { help: "Pack Deno from npm, the bundle and a launcher, in place of the compiled binary" },
    arch: { value: "NAME", help: "Only arm64, for a Raspberry Pi, or amd64. Default: both" },
  },
  async run(args): Promise<void> {
    const architectures = ARCHITECTURES.filter(({ debian }) => debian === (args.text("arch") ?? debian));
    if (architectures.length === 0) {
      throw new InputError(`--arch must be arm64 or amd64, got ${excerpt(args.required("arch"))}`);
    }
    const missing = ["dpkg-deb", "tar", "gzip"].filter((name) => !findProgram(name));
    if (missing.length > 0) {
      throw new Error(`Cannot make packages without ${missing.join(" and ")}. The dpkg package has dpkg-deb.`);
    }
    // The folders of a package get their modes from this.
    Deno.umask(0o022);
    await bundle();
    using scratch = new TemporaryFolder();
    const licences = await notices();
    const portable = args.has("portable");
    for (const architecture of architectures) {
      const program = await (portable ? portableProgram(architecture) : compiledProgram(architecture, scratch));
      const stem = `judder_${VERSION}_${portable ? "portable_" : ""}${architecture.debian}`;
      await writePackages({ ...program, architecture, notices: licences }, stem, scratch);
    }
  },
});
