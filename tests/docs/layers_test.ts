import { deepStrictEqual, ok } from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { inProject } from "../../scripts/runtime.ts";

Deno.test("imports go one way, in the order of the architecture page", () => {
  const table = Deno.readTextFileSync(inProject("docs/architecture.md")).split("\n## ")[0];
  const rows = table.match(/^\| `[^|]*/gm).map((cell) => cell.match(/\w+/g));
  const rankOf = (path) => rows.findIndex((folders) => folders.includes(path.split("/")[0]));
  deepStrictEqual(rows.flat().sort(), readdirSync(inProject("src")).sort());
  for (const file of readdirSync(inProject("src"), { recursive: true }).filter((name) => name.endsWith(".ts"))) {
    for (
      const [, specifier] of Deno.readTextFileSync(inProject(`src/${file}`)).matchAll(
        /(?:from |import\()"(\.[^"]*\.ts)"/g,
      )
    ) {
      const target = join(dirname(file), specifier);
      ok(target.split("/")[0] === file.split("/")[0] || rankOf(target) < rankOf(file), `${file} imports ${target}`);
    }
  }
});
