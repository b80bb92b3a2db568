import { type Locate, readNamedFile } from "./named_files.ts";
import type { Report } from "./problems.ts";

/** Moves a secret to its own key, such as `password`, from `passwordEnv` or `passwordFile`. */
export function resolveSecret<Key extends string>(
  section: Partial<Record<NoInfer<Key | `${Key}Env` | `${Key}File`>, string>>,
  key: Key,
  locate: Locate,
  report: Report,
): void {
  const [envKey, fileKey] = [`${key}Env`, `${key}File`] as const;
  const [variable, file] = [section[envKey], section[fileKey]];
  delete section[envKey];
  delete section[fileKey];
  if ([section[key], variable, file].filter(Boolean).length > 1) {
    report(key, `must come from only one of ${key}, ${envKey} and ${fileKey}`);
  } else if (variable) {
    section[key] = /^[a-z_]\w*$/i.test(variable) ? Deno.env.get(variable) : undefined;
    // Something that does not look like a variable's name may be the secret itself.
    const shown = /^[A-Z_][A-Z\d_]*$/.test(variable) ? `${variable}, which` : "an environment variable that";
    if (!section[key]) report(envKey, `names ${shown} is not set`);
  } else if (file?.includes("://")) {
    report(fileKey, "must name a file, and not be a URL");
  } else if (file) {
    // A token that is given in a file's place must not be shown.
    const mayBeToken = key === "token" && !/\/|\.[a-z]{1,5}$/.test(file);
    const tell: Report = (key, problem) =>
      report(key, mayBeToken ? problem.replace(locate(file), "that file") : problem);
    const line = readNamedFile(locate(file), fileKey, tell)?.split(/[\r\n]/)[0];
    // A password may well end in a space.
    section[key] = key === "password" ? line : line?.trim();
    if (section[key] === "") report(fileKey, `has an empty first line: ${locate(file)}`);
  }
}
