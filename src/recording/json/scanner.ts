import { FileDecoder } from "../../common/text_encoding.ts";
import type { LineSource } from "../line_source.ts";

const LONGEST_VALUE = 16 * 2 ** 20;
const [QUOTE, BACKSLASH, COMMA, COLON, SPACE, NEW_LINE] = Array.from('"\\,: \n', (mark) => mark.charCodeAt(0));
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Array.from("[]{}", (mark) => mark.charCodeAt(0));
/** A comment or a Markdown fence, which is passed over to the end of its line. */
const REMARK_STARTS = Array.from("/#`", (mark) => mark.charCodeAt(0));

/** The value of some JSON, or undefined. It may have NaN, closing commas, or the spelling of Python's print. */
export function parseLoosely(text: string): unknown {
  const parse = (json: string): unknown => {
    try {
      return JSON.parse(json);
    } catch {
      return undefined;
    }
  };
  const value = parse(text);
  return value !== undefined ? value : parse(
    (text.includes('"') ? text : text.replaceAll("'", '"'))
      .replace(/(?<=^|[:,[]\s{0,40})-?(?:nan|inf|infinity|ovf|none|true|false)(?=\s{0,40}(?:[,\]}]|$))/gi, "null")
      .replace(/,(?=\s{0,40}[\]}])/g, ""),
  );
}

/** Walks through JSON of any size, and holds no more of it than the value that is asked for. */
export class JsonScanner {
  /** Whether the text ended inside a value. */
  isCutShort = false;
  readonly #source: LineSource;
  readonly #chunks: Iterator<Uint8Array, undefined>;
  readonly #decoder = new FileDecoder();
  readonly #showsProgress: boolean;
  #text = "";
  #at = 0;
  #line = 1;
  #bytesRead = 0;
  #ended = false;

  constructor(source: LineSource, showsProgress = false) {
    this.#source = source;
    this.#chunks = source.bytes.chunks();
    this.#showsProgress = showsProgress;
  }

  /** The first character of the next value or closing bracket, or "" at the end. */
  peek(): string {
    for (let isRemark = false; this.#at < this.#text.length || this.#refill(); this.#at++) {
      const code = this.#text.charCodeAt(this.#at);
      if (code === NEW_LINE) this.#line++;
      isRemark = code !== NEW_LINE && (isRemark || REMARK_STARTS.includes(code));
      if (!isRemark && code > SPACE && code !== COMMA && code !== COLON) return this.#text[this.#at];
    }
    return "";
  }

  /** Enters a list or an object, and stops before each item or key. */
  *members(): Generator<void> {
    const closing = this.peek() === "[" ? "]" : "}";
    this.#at++;
    for (let next; (next = this.peek()) !== closing; yield) {
      if (next === "") return void (this.isCutShort = true);
      if (next === "]" || next === "}") throw this.#source.errorAt(this.#line, `expected ${closing}, got ${next}`);
    }
    this.#at++;
  }

  /** Takes the next value, as text. */
  take(): string {
    this.peek();
    let [taken, start, depth, inString, isEscaped] = ["", this.#at, 0, false, false];
    for (;;) {
      const text = this.#text;
      for (let at = start; at < text.length; at++) {
        const code = text.charCodeAt(at);
        let end = -1;
        if (inString) {
          inString = isEscaped || code !== QUOTE;
          isEscaped = !isEscaped && code === BACKSLASH;
          if (!inString && depth === 0) end = at + 1;
        } else if (code === QUOTE) inString = true;
        else if (code === OPEN_LIST || code === OPEN_OBJECT) depth++;
        else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
          if (--depth <= 0) end = depth === 0 || at === start && taken === "" ? at + 1 : at;
        } else if (depth === 0 && (code <= SPACE || code === COMMA || code === COLON)) end = at;
        else if (code === NEW_LINE) this.#line++;
        if (end < 0) continue;
        this.#at = end;
        return taken + text.slice(start, end);
      }
      taken += text.slice(start);
      if (taken.length > LONGEST_VALUE) {
        throw this.#source.errorAt(this.#line, `one item of the JSON is over ${LONGEST_VALUE} characters long`);
      }
      start = 0;
      if (this.#refill()) continue;
      // Digits may be missing from its end.
      this.isCutShort = true;
      return "";
    }
  }

  #refill(): boolean {
    [this.#text, this.#at] = ["", 0];
    while (this.#text === "" && !this.#ended) {
      const chunk = this.#chunks.next().value;
      this.#ended = chunk === undefined;
      this.#bytesRead += chunk?.length ?? 0;
      this.#text = this.#decoder.decode(chunk);
    }
    if (this.#showsProgress) this.#source.showProgress(this.#bytesRead);
    return this.#text !== "";
  }
}
