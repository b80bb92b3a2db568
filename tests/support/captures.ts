import { TemporaryFolder } from "../../scripts/harness/temporary_folder.ts";
import { captureReader } from "../../src/recording/capture/capture.ts";
import { linesOf } from "../../src/recording/capture/format.ts";
import { LineSource } from "../../src/recording/line_source.ts";

export const START = Date.UTC(2026, 2, 14, 8, 30);

export function withSource(text, use) {
  using folder = new TemporaryFolder();
  using source = new LineSource(folder.write("capture.txt", text));
  return use(source);
}

/** A capture's entries, each message with its payload as `text` too, and the reader's notes. */
export function readCapture(content, filters = ["#"], hexFilters = []) {
  const entries = [];
  const keep = (entry) =>
    void entries.push({ ...entry, text: entry.payload && new TextDecoder().decode(entry.payload) });
  const notes = withSource(content, (source) => captureReader(source, { filters, hexFilters })(source, keep));
  return { entries, messages: entries.filter(({ topic }) => topic), notes };
}

export function message(second, topic, value, retained = false) {
  const payload = value instanceof Uint8Array ? value : new TextEncoder().encode(JSON.stringify(value));
  return { time: START + Math.round(1000 * second), topic, payload, retained };
}

export function mark(second, mark, more = {}) {
  return { time: START + 1000 * second, mark, ...more };
}

/** The file that `judder record` would write of these entries, from its start on. */
export function captureOf(entries, filters = ["#"]) {
  return [mark(0, "start", { filters }), mark(0, "up"), ...entries].map(linesOf).join("");
}
