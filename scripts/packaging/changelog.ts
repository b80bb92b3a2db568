import { VERSION } from "../../src/common/version.ts";
import { inProject } from "../runtime.ts";

/** The changelog, and what its newest entry says of the release. */
export interface Changelog {
  text: string;
  /** In Debian's spelling, where 1.2.0~rc1 comes before 1.2.0. */
  version: string;
  maintainer: string;
  date: Date;
}

/** Throws unless the newest entry is for this version, so that no package ships a stale changelog. */
export function readChangelog(text: string = Deno.readTextFileSync(inProject("packaging/changelog"))): Changelog {
  const version = VERSION.replace("-", "~");
  if (!text.startsWith(`judder (${version}) `)) {
    throw new Error(`packaging/changelog must begin with an entry for ${version}, the version in deno.json`);
  }
  const [, maintainer, when] = /^ -- (.+ <.+>) {2}(.+)$/.exec(/^ --.*/m.exec(text)?.[0] ?? "") ?? [];
  const date = new Date(when);
  if (Number.isNaN(date.getTime())) {
    throw new Error('The first entry of packaging/changelog must end " -- NAME <ADDRESS>  DATE", as in "date -R"');
  }
  return { text, version, maintainer, date };
}
