import { Buffer } from "node:buffer";

const SEGMENT = { load: 1, dynamic: 2 };
const TAG = { end: 0, needed: 1, strings: 5, stringsSize: 10 };
const GLIBC_LIBRARY = /^(lib(c|dl|m|pthread|resolv|rt|util)|ld-linux-[\w-]+)\.so\.\d$/;

/** What a Linux program asks of the machine that runs it. */
export interface Needs {
  elfMachine: number;
  libraries: string[];
  /** The newest version of glibc whose symbols it uses. */
  glibc: string | undefined;
}

/** Reads a 64-bit little-endian ELF program. Unlike dpkg-shlibdeps, this works for a foreign architecture. */
export function needsOf(path: string): Needs {
  const file = Buffer.from(Deno.readFileSync(path).buffer);
  if (file.toString("latin1", 0, 6) !== "\x7fELF\x02\x01") throw new Error(`${path} is not a 64-bit Linux program`);
  const word = (at: number): number => Number(file.readBigUInt64LE(at));
  const segments = Array.from({ length: file.readUInt16LE(56) }, (_, index) => {
    const at = word(32) + index * file.readUInt16LE(54);
    return { type: file.readUInt32LE(at), offset: word(at + 8), address: word(at + 16), size: word(at + 32) };
  });
  const dynamic = segments.find(({ type }) => type === SEGMENT.dynamic);
  if (!dynamic) throw new Error(`${path} is not dynamically linked, as Deno is`);

  const entries: { tag: number; value: number }[] = [];
  for (let at = dynamic.offset; word(at) !== TAG.end; at += 16) entries.push({ tag: word(at), value: word(at + 8) });
  const valuesOf = (wanted: number): number[] => entries.filter(({ tag }) => tag === wanted).map(({ value }) => value);
  const [stringsAddress] = valuesOf(TAG.strings);
  const holder = segments.find(({ type, address, size }) =>
    type === SEGMENT.load && address <= stringsAddress && stringsAddress < address + size
  )!;
  const start = holder.offset + stringsAddress - holder.address;
  const strings = file.toString("latin1", start, start + valuesOf(TAG.stringsSize)[0]);
  return {
    elfMachine: file.readUInt16LE(18),
    libraries: valuesOf(TAG.needed).map((at) => strings.slice(at, strings.indexOf("\0", at))),
    glibc: strings.match(/(?<=\0GLIBC_)[\d.]+/g)?.sort(new Intl.Collator("en", { numeric: true }).compare).at(-1),
  };
}

/** The Debian packages that meet those needs. */
export function debianDependencies({ libraries, glibc }: Needs): string[] {
  const packages = libraries.map((library) => {
    if (GLIBC_LIBRARY.test(library)) return glibc ? `libc6 (>= ${glibc})` : "libc6";
    if (library === "libgcc_s.so.1") return "libgcc-s1";
    throw new Error(`The program needs ${library}. Add its Debian package to scripts/packaging/elf.ts.`);
  });
  return [...new Set(packages)].sort();
}
