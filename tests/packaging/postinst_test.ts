import { doesNotMatch, match, strictEqual } from "node:assert/strict";
import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { PROGRAM, write } from "../../scripts/packaging/files.ts";
import { inProject } from "../../scripts/runtime.ts";

const TOOLS = ["getent", "adduser", "chgrp", "chmod", "deb-systemd-helper", "deb-systemd-invoke", "systemctl"];

/** Runs postinst with a PATH of stand-ins that only note their calls, so the machine is not touched. */
function postinst(pageSize, ...args) {
  using folder = new TemporaryFolder();
  for (const tool of TOOLS) write(folder.file(tool), `#!/bin/sh\necho ${tool} "$@" >>"$CALLS"\n`, PROGRAM);
  write(folder.file("getconf"), `#!/bin/sh\n[ "$1" = PAGESIZE ] && echo ${pageSize}\n`, PROGRAM);
  Deno.symlinkSync("/bin/cat", folder.file("cat"));
  const env = { PATH: folder.path, CALLS: folder.write("calls", "") };
  const { code, stderr } = new Deno.Command("/bin/sh", {
    args: [inProject("packaging/debian/postinst"), ...args],
    clearEnv: true,
    env,
  }).outputSync();
  strictEqual(code, 0);
  return { warnings: new TextDecoder().decode(stderr), calls: Deno.readTextFileSync(env.CALLS) };
}

Deno.test("installing on a kernel with 16 KB pages warns, names the workaround, and goes on", () => {
  const { warnings, calls } = postinst(16384, "configure");
  match(warnings, /16 KB pages.*kernel=kernel8\.img/s);
  match(calls, /enable judder\.service/);
});

Deno.test("installing on a kernel with 4 KB pages does not warn", () => {
  strictEqual(postinst(4096, "configure").warnings, "");
});

Deno.test("only the first installation sets the config's group and mode", () => {
  match(postinst(4096, "configure", "").calls, /chgrp judder .*config\.json/);
  doesNotMatch(postinst(4096, "configure", "0.9.0").calls, /chgrp|chmod/);
});
