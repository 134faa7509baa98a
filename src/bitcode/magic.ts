/** Whether `bytes` begin as LLVM bitcode does, bare or inside the wrapper that Apple's targets use. */
export function isBitcode(bytes: Uint8Array): boolean {
  return isWrapped(bytes) || (bytes[0] === 0x42 && bytes[1] === 0x43 && bytes[2] === 0xc0 && bytes[3] === 0xde);
}

export function isWrapped(bytes: Uint8Array): boolean {
  return bytes[0] === 0xde && bytes[1] === 0xc0 && bytes[2] === 0x17 && bytes[3] === 0x0b;
}
