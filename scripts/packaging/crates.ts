import { Buffer } from "node:buffer";
import { noticeSection } from "./notices.ts";
import { DENO_VERSION } from "./npm.ts";

/** A Rust crate, as `cargo bundle-licenses` describes it. */
export interface Crate {
  package_name: string;
  package_version: string;
  license: string;
  licenses: { text: string }[];
}

/** Rust leaves source paths in a program, for its panics. A crate that cannot panic is not found. */
export function cratesNamedIn(program: Uint8Array): string[] {
  const paths = /(?<=registry\/src\/[\w.-]+\/)[\w-]+?(?=-\d+\.\d+\.\d+[^/]*\/)/g;
  return Buffer.from(program).toString("latin1").match(paths) ?? [];
}

/** Each licence text once, under the crates that it covers, after lists of the crates that have none. */
export function crateNotices(listed: Crate[], listedVersion: string, seen: string[]): string {
  const byText = new Map<string, { text: string; crates: Set<string> }>();
  const textless: string[] = [];
  for (const crate of listed) {
    const id = `${crate.package_name} ${crate.package_version} (${licenceName(crate)})`;
    const texts = textsOf(crate);
    if (texts.length === 0) textless.push(id);
    for (const text of texts) {
      const words = text.replace(/\s+/g, " ");
      if (!byText.has(words)) byText.set(words, { text, crates: new Set() });
      byText.get(words)!.crates.add(id);
    }
  }
  const names = new Set(listed.map((crate) => crate.package_name));
  const unlisted = [...new Set(seen)].filter((name) => !names.has(name)).sort();
  const preface = `The Rust crates in Deno

This is what cargo-bundle-licenses found for Deno ${listedVersion}, on every platform and with its test tools, so it
names more than the program holds. The packages hold Deno ${DENO_VERSION}. Where a crate offers a choice of licences,
one is given. The source of each crate, those under the MPL included, is in Rust's public registry of crates.`;
  const sections = [
    noticeSection(
      `Missing: crates that are in Deno ${DENO_VERSION} but were not listed`,
      unlisted.join("\n") || "None",
    ),
    noticeSection("Missing: crates that name a licence, but whose text was not found", textless.join("\n") || "None"),
    ...[...byText.values()].map(({ text, crates }, at) =>
      noticeSection(`Licence ${at + 1}`, `${[...crates].join("\n")}\n\n${text}`)
    ),
  ];
  return `${[preface, ...sections].join("\n\n\n")}\n`;
}

function licenceName({ license }: Crate): string {
  return license.startsWith("License specified in file") ? "its own licence" : license;
}

/** All the texts if all apply, or else the shortest. */
function textsOf({ license, licenses }: Crate): string[] {
  const found = licenses.map(({ text }) => text.replace(/[^\S\n]+$/gm, "").trim())
    .filter((text) => text !== "NOT FOUND").sort((a, b) => a.length - b.length);
  if (license.includes(" AND ")) return found;
  // Some files only point to the licences.
  const whole = found.find((text) => /warrant/i.test(text));
  return whole ? [whole] : found.slice(0, 1);
}
