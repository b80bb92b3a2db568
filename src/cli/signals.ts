/** Resolves at the first SIGINT or SIGTERM. A second one ends the process at once. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let asked = 0;
    for (const signal of ["SIGINT", "SIGTERM"] as const) {
      Deno.addSignalListener(signal, () => {
        // Under "deno task" or npx, one Ctrl-C arrives both from the terminal and from the parent.
        if (asked && performance.now() - asked > 1000) Deno.exit(1);
        asked ||= performance.now();
        resolve();
      });
    }
  });
}
