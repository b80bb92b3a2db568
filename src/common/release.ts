/**
 * Gives back the memory of an array that nothing else shares, and leaves it empty. The collector would wait until some
 * tens of megabytes of these have piled up, and the process then stays that much larger.
 */
export function release(array: ArrayBufferView): void {
  (array.buffer as ArrayBuffer).transfer(0);
}
