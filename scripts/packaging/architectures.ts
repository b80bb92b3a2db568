/** One kind of Linux machine, in the words of each tool that has to name it. */
export interface Architecture {
  debian: string;
  target: string;
  npmPackage: string;
  elfMachine: number;
}

export const ARCHITECTURES: readonly Architecture[] = [
  { debian: "arm64", target: "aarch64-unknown-linux-gnu", npmPackage: "@deno/linux-arm64-glibc", elfMachine: 183 },
  { debian: "amd64", target: "x86_64-unknown-linux-gnu", npmPackage: "@deno/linux-x64-glibc", elfMachine: 62 },
];
