import { match, ok, strictEqual, throws } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { readChangelog } from "../../scripts/packaging/changelog.ts";
import { manPage, roff } from "../../scripts/packaging/man_page.ts";
import { COMMANDS } from "../../src/cli/command_list.ts";
import { needing } from "../support/needs.ts";

const squeezed = (text) => text.replace(/\s+/g, " ").trim();

function typeset(source) {
  using folder = new TemporaryFolder();
  const args = ["-man", "-Tutf8", "-ww", "-P-cbou", "-rLL=300n", folder.write("page.1", source)];
  const { stdout, stderr } = new Deno.Command("groff", { args }).outputSync();
  strictEqual(new TextDecoder().decode(stderr), "");
  return squeezed(new TextDecoder().decode(stdout));
}

needing("groff")("the man page prints every command's usage, description and options, with no warning", async () => {
  const page = typeset(await manPage());
  for (const { load } of Object.values(COMMANDS)) {
    const { usage, description, flags } = (await load()).command;
    const options = Object.entries(flags).map(([name, { value = "", help }]) => `--${name} ${value} ${help}`);
    for (const text of [`judder ${usage}`, description, ...options]) ok(page.includes(squeezed(text)), text);
  }
});

needing("groff")("text that looks like roff stays text", () => {
  const text = `.SH a\n'b\n  .c \\fB "d" --e 20 °C`;
  ok(typeset(`.TH A 1\n.SH B\n${roff(text)}\n`).includes(squeezed(text)));
});

Deno.test("the changelog must begin with a whole entry for this version", () => {
  const { text, version, maintainer } = readChangelog();
  match(maintainer, /^The judder authors <.+>$/);
  throws(() => readChangelog(text.replace(version, "0.1.0")), /must begin with an entry for/);
  throws(() => readChangelog(text.replace(/> {2}\w+,/, ">")), /must end " -- NAME <ADDRESS> {2}DATE"/);
});
