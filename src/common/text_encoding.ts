/** Decodes a file chunk by chunk, in whichever of UTF-8, UTF-16 and Windows-1252 it was saved. */
export class FileDecoder {
  #decoder: TextDecoder | undefined;
  #held = new Uint8Array();

  /** The text of the next chunk. Call it without one at the end. */
  decode(chunk?: Uint8Array): string {
    let bytes = chunk ?? new Uint8Array();
    if (!this.#decoder) {
      bytes = this.#held = Uint8Array.from([...this.#held, ...bytes]);
      if (chunk && bytes.length < 256) return "";
      this.#decoder = new TextDecoder(encodingOf(bytes, chunk !== undefined));
    }
    return this.#decoder.decode(bytes, { stream: chunk !== undefined });
  }
}

/** The text of a whole file. */
export function decodeFile(bytes: Uint8Array): string {
  return new TextDecoder(encodingOfFile(bytes)).decode(bytes);
}

export function encodingOfFile(bytes: Uint8Array): string {
  return encodingOf(bytes, false);
}

function encodingOf(start: Uint8Array, more: boolean): string {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  // Without a mark, UTF-16 shows by the zero in every other byte of digits and punctuation.
  const opening = start.subarray(0, 256);
  const [even, odd] = [0, 1].map((parity) => opening.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.abs(even - odd) > opening.length / 4) return odd > even ? "utf-16le" : "utf-16be";
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(start, { stream: more });
    return "utf-8";
  } catch {
    return "windows-1252";
  }
}

/** The letters beyond ASCII of each language that Windows-1252 serves, and the signs that any may use. */
const WESTERN_ALPHABETS = ["äöüßé", "àâæçéèêëîïôœùûüÿ", "áéíóúüñ", "ãõáàâçéêíóôú", "àèéìòù", "åäöæøéšž", "áðéíóúýþæö"];
const WESTERN_SIGNS = /[\u00a0°µ²³±€£§©®™…–—‘’“”„«»·¡¿ºª×½¼¾‰Øø]/g;

/** Whether text that was read as Windows-1252 has a word that no Western language could spell, as Cyrillic or Chinese gives. */
export function seemsGarbled(text: string): boolean {
  if (/[^\p{ASCII}\x80-\u02dc\u2013-\u203a€™]/u.test(text)) return false;
  return (text.match(/\P{ASCII}{3,}/gu) ?? []).some((run) => {
    const letters = [...run.replace(WESTERN_SIGNS, "").toLowerCase()];
    return !WESTERN_ALPHABETS.some((alphabet) => letters.every((letter) => alphabet.includes(letter)));
  });
}
