import type { Type } from '../ir/types.ts';
import { bitsOf, type Datum, isAggregate, membersOf, offsetOf } from './data.ts';
import { ExecutionError } from './ptx-opcode.ts';

/** One flat address space, in which an access outside an allocation is an error. The upper word names the allocation. */
export class Memory {
  private readonly allocations = new Map<bigint, Uint8Array>();
  private count = 0n;

  allocate(size: number): bigint {
    this.allocations.set(++this.count, new Uint8Array(size));
    return this.count << 32n;
  }

  free(address: bigint): void {
    this.allocations.delete(address >> 32n);
  }

  /** A view, not a copy. */
  bytes(address: bigint, size: number): Uint8Array {
    const allocation = this.allocations.get(address >> 32n);
    const offset = Number(BigInt.asUintN(32, address));
    if (!allocation || offset + size > allocation.length) {
      throw new ExecutionError(`${size} bytes at 0x${address.toString(16)} are outside every allocation`);
    }
    return allocation.subarray(offset, offset + size);
  }

  load(type: Type, address: bigint): Datum {
    if (isAggregate(type)) {
      return membersOf(type).map(
        (member: Type, index: number): Datum => this.load(member, address + BigInt(offsetOf(type, index))),
      );
    }
    const bytes = this.bytes(address, Math.ceil(bitsOf(type) / 8));
    return BigInt.asUintN(
      bitsOf(type),
      bytes.reduceRight((high: bigint, byte: number): bigint => (high << 8n) | BigInt(byte), 0n),
    );
  }

  store(type: Type, address: bigint, datum: Datum): void {
    if (typeof datum === 'object') {
      for (const [index, member] of membersOf(type).entries())
        this.store(member, address + BigInt(offsetOf(type, index)), datum[index]);
      return;
    }
    const bytes = this.bytes(address, Math.ceil(bitsOf(type) / 8));
    for (let index = 0; index < bytes.length; index++) bytes[index] = Number((datum >> BigInt(8 * index)) & 255n);
  }

  /** The text up to the first zero byte. */
  string(address: bigint): string {
    let text = '';
    for (let at = address; this.bytes(at, 1)[0] !== 0; at++) text += String.fromCharCode(this.bytes(at, 1)[0]);
    return text;
  }
}
