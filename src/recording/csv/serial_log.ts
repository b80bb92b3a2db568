const MONITOR_TIME = /^\d\d:\d\d:\d\d\.\d+ -> /;
const LABEL = /(?<=^|[\s,;|])([a-z_]\w{0,40}) ?[:=] *(?=[+-]?\.?\d|nan)/gi;

/**
 * A line without what a serial monitor or a print statement puts around its numbers: the Arduino IDE's time, brackets,
 * a closing semicolon, and labels such as `X:`.
 */
export function undecorated(line: string): string {
  return unwrapped(line).replace(LABEL, "");
}

/** The labels before a line's numbers. */
export function labelsIn(line: string): string[] {
  return Array.from(unwrapped(line).matchAll(LABEL), ([, label]) => label);
}

function unwrapped(line: string): string {
  const bare = line.replace(MONITOR_TIME, "").replace(/^([^;,]*,[^;]*);$/, "$1");
  return /^[([][^()[\]]*[)\]],?$/.test(bare) && bare.includes(",") ? bare.replace(/^.|[)\]],?$/g, "") : bare;
}
