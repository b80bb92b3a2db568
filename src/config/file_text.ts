import { type JSONVisitor, visit } from "jsonc-parser";
import { readSmallFile } from "../common/files.ts";
import { printToStderr } from "../common/stderr.ts";
import { decodeFile, encodingOfFile, seemsGarbled } from "../common/text_encoding.ts";
import { ConfigError, keyPath, shownValue } from "./problems.ts";

const LARGEST_FILE = 4 * 2 ** 20;
const BEYOND_ASCII = /\P{ASCII}/u;
const ADVICE = "Save it as UTF-8";

/**
 * The text of a config file. One that is not in Unicode is taken for Windows-1252, with a warning on stderr, unless that
 * plainly garbles it.
 */
export function readConfigText(path: string): string {
  const bytes = readSmallFile(path, LARGEST_FILE);
  const text = decodeFile(bytes);
  if (encodingOfFile(bytes) !== "windows-1252") return text;
  const { texts, comments, isSound } = survey(text);
  // Each byte is one character, so the comments can be blanked out of the bytes.
  for (const [start, end] of comments) {
    bytes.set(bytes.subarray(start, end).map((byte) => byte > 0x7f ? 0x20 : byte), start);
  }
  if (encodingOfFile(bytes) === "utf-8") return decodeFile(bytes);

  // A password may be any jumble of letters.
  const garbled = texts.find(({ key, value }) => !/password$/.test(key) && seemsGarbled(value));
  // In GBK and Shift JIS, the second byte of a character may be that of a backslash.
  if (garbled || !isSound && /\P{ASCII}\\/u.test(decodeFile(bytes))) {
    const cause = "the file's encoding is not UTF-8, but one such as Windows-1251 (cp1251) or GBK";
    const shown = garbled ? `reads as ${shownValue(garbled.value, garbled.key)}` : "cannot be read";
    throw new ConfigError(path, [{ path: garbled?.key ?? keyPath([]), message: `${shown}, as ${cause}. ${ADVICE}` }]);
  }
  if (texts.length > 0) {
    const [{ key, value }] = texts;
    const cause = `the encoding of ${path} is not UTF-8, so it is read as Windows-1252`;
    printToStderr(`Warning: ${cause}, in which ${key} is ${shownValue(value, key)}. ${ADVICE}.`);
  }
  return text;
}

interface Survey {
  /** Each key and value that has more than ASCII in it. */
  texts: { key: string; value: string }[];
  comments: [start: number, end: number][];
  isSound: boolean;
}

function survey(text: string): Survey {
  const found: Survey = { texts: [], comments: [], isSound: true };
  const note: JSONVisitor["onLiteralValue"] = (value, _offset, _length, _line, _column, pathOf) => {
    if (typeof value === "string" && BEYOND_ASCII.test(value)) found.texts.push({ key: keyPath(pathOf()), value });
  };
  const visitor: JSONVisitor = {
    onLiteralValue: note,
    onObjectProperty: note,
    onComment: (offset, length) => void found.comments.push([offset, offset + length]),
    onError: () => void (found.isSound = false),
  };
  try {
    visit(text, visitor, { allowTrailingComma: true });
  } catch (error) {
    // Parsing it will say that it is nested too deeply.
    if (!(error instanceof RangeError)) throw error;
  }
  return found;
}
