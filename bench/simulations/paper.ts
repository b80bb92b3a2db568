// The experiments of Kalinke and Gavioli-Akilagun, arXiv 2505.17789. docs/method.md says where the set-ups differ.
import { simulateMazurka } from "./paper/mazurka.ts";
import { simulateMnist } from "./paper/mnist.ts";
import { simulateSynthetic } from "./paper/synthetic.ts";

export async function simulatePaper(): Promise<void> {
  console.log("Synthetic: mean delay");
  simulateSynthetic();
  console.log("\nMNIST, from 0 to each other digit: mean delay");
  await simulateMnist();
  console.log("\nMazurka");
  simulateMazurka(Deno.env.get("RECORDINGS") || "../shared/recordings");
}
