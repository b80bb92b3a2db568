import { deepStrictEqual, ok } from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { inProject } from "../../scripts/runtime.ts";
import { routerFor } from "../routing/harness.ts";
import { RECIPES } from "./recipes.ts";

for (const { title, messages, entry, channel, rows } of RECIPES) {
  Deno.test(`the recipe for ${title} gives what it says`, () => {
    const { send, samples, reasons } = routerFor([entry]);
    for (const { topic, payload } of messages) send(topic, payload);
    deepStrictEqual(samples(), { [channel]: rows });
    ok(!reasons().includes("bad_time"));
  });
}

Deno.test("every link in the manual leads to a file, and to a heading if it names one", () => {
  const pages = ["README.md", ...Array.from(Deno.readDirSync(inProject("docs")), ({ name }) => `docs/${name}`)];
  for (const page of pages.filter((name) => name.endsWith(".md")).map(inProject)) {
    for (
      const [link, file, anchor] of Deno.readTextFileSync(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)
    ) {
      const target = file ? join(dirname(page), file) : page;
      ok(existsSync(target), `${page}: ${link}`);
      if (!anchor) continue;
      const anchors = Deno.readTextFileSync(target).match(/(?<=^#+ ).*/gm).map((title) =>
        title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
      );
      ok(anchors.includes(anchor), `${page}: ${link}`);
    }
  }
});
