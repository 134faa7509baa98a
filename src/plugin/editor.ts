import { isDebugInstruction } from '../../passes/strip-debug.ts';
import { undefinedValue } from '../ir/constants.ts';
import { showName } from '../ir/diagnostics.ts';
import type { Global, IrFunction } from '../ir/globals.ts';
import type { MetadataNode } from '../ir/metadata.ts';
import type { Module } from '../ir/module.ts';
import { ANNOTATIONS, subjectOf } from '../ir/nvvm.ts';
import { Op } from '../ir/opcodes.ts';
import { mapDescribed, mapGlobalsIn } from '../ir/rewrite.ts';
import { sameType } from '../ir/types.ts';
import { type Argument, Block, type Instruction, type Value } from '../ir/values.ts';
import { Body, type Link } from './body.ts';
import { misuse } from './misuse.ts';
import { operandsOf, type Use, UseIndex, type User } from './uses.ts';

export type Local = Instruction | Argument | Block;

export function isLocal(value: Value): value is Local {
  return value.kind === 'instruction' || value.kind === 'argument' || value.kind === 'block';
}

/** Changes a module on behalf of one run of one plugin. It indexes only what the plugin asks about. */
export class Editor {
  readonly module: Module;
  /** Counts the changes to lists of globals, blocks and instructions, so that snapshots can be kept between them. */
  revision = 0;
  private readonly bodies = new Map<IrFunction, Body>();
  private readonly owners = new Map<Local, Body>();
  private readonly uses = new UseIndex();
  private readonly indexed = new Set<Body>();
  private isWhollyIndexed = false;
  /** With the names that they had. */
  private readonly removed = new Map<Global, string>();

  constructor(module: Module) {
    this.module = module;
  }

  globals(): Global[] {
    return this.module.globals.filter((global: Global) => !this.removed.has(global));
  }

  checkPresent(global: Global): Global {
    const name = this.removed.get(global);
    return name === undefined ? global : misuse(`${showName(name)} has been removed`);
  }

  nameOf(global: Global): string {
    return this.removed.get(global) ?? global.name;
  }

  bodyOf(fn: IrFunction): Body {
    this.checkPresent(fn.symbol);
    let body = this.bodies.get(fn);
    if (body === undefined) {
      body = new Body(fn);
      this.bodies.set(fn, body);
      for (const local of [...fn.parameters, ...fn.blocks, ...body.allInstructions()]) this.owners.set(local, body);
      if (this.isWhollyIndexed) this.index(body);
    }
    return body;
  }

  isDeclaration(global: Global): boolean {
    const body = global.asFunction && this.bodies.get(global.asFunction);
    return body === undefined ? global.isDeclaration : body.entry === undefined;
  }

  ownerOf(local: Local): Body {
    return this.owners.get(local) ?? misuse('this value is not in a function');
  }

  /** The body that holds a local which is about to change. */
  changing(local: Local): Body {
    const body = this.ownerOf(local);
    this.checkUsable(local, body);
    body.isChanged = true;
    return body;
  }

  /** `body` is absent for a use in a constant. */
  checkUsable(value: Value, body: Body | undefined): void {
    if (value.kind === 'global') this.checkPresent(value);
    if (!isLocal(value)) return;
    const owner = this.ownerOf(value);
    this.checkPresent(owner.fn.symbol);
    if (value.kind === 'instruction') owner.linkOf(value);
    if (owner === body) return;
    const where = body === undefined ? 'a constant' : showName(body.fn.name);
    misuse(`a value of ${showName(owner.fn.name)} cannot be used in ${where}`);
  }

  /** Without debug information. */
  usersOf(value: Local | Global): User[] {
    const users = new Set(this.usesOf(value).map(({ user }: Use) => user));
    return [...users].filter((user: User) => user.kind !== 'instruction' || !isDebugInstruction(user));
  }

  addGlobal(global: Global): void {
    this.revision++;
    if (global.entity?.kind === 'variable') this.uses.add(global.entity);
  }

  addBlock(body: Body): Block {
    const block = new Block();
    body.addBlock(block);
    this.adopt(block, body);
    return block;
  }

  insert(instruction: Instruction, body: Body, before: Link): void {
    body.insert(instruction, before);
    this.adopt(instruction, body);
    this.addOperands(instruction);
    body.hasNewEdges ||= instruction.opcode.isTerminator;
  }

  addOperands(instruction: Instruction, ...operands: Value[]): void {
    const body = this.changing(instruction);
    for (const operand of operands) this.checkUsable(operand, body);
    instruction.operands.push(...operands);
    if (this.indexed.has(body)) this.uses.add(instruction);
  }

  splitBlock(first: Instruction): Block {
    const body = this.changing(first);
    const head = body.linkOf(first).run.block;
    const tail = body.split(first);
    this.adopt(tail, body);
    const successors = new Set(body.terminatorOf(tail)?.operands);
    for (const { user, index } of this.usesOf(head)) {
      const isPhi = user.kind === 'instruction' && user.opcode === Op.phi;
      if (isPhi && successors.has(body.linkOf(user).run.block)) this.uses.setOperand(user, index, tail);
    }
    return tail;
  }

  setOperand(user: User, index: number, value: Value): void {
    if (user.kind === 'instruction') {
      const body = this.changing(user);
      this.checkUsable(value, body);
      body.hasNewEdges ||= value.kind === 'block';
      const callee = index === 0 && value.kind === 'global' ? value.asFunction : undefined;
      if (user.call !== undefined && callee !== undefined) {
        const [called, defined] = [user.call.signature, callee.valueType];
        if (!sameType(called, defined)) {
          misuse(
            `${showName(callee.name)} is ${showName(defined.text)}, but would be called as ${showName(called.text)}`,
          );
        }
        user.call = { ...user.call, convention: callee.convention };
      }
    }
    this.uses.setOperand(user, index, value);
  }

  replaceUses(old: Local | Global, value: Value): void {
    checkSameType(old, value);
    const swap = (part: Value): Value => (part === old ? value : part);
    const swapInside = (operand: Value): Value => {
      if (operand === old) return value;
      if (operand.kind === 'metadata') return mapDescribed(operand, swapInside);
      if (operand.kind === 'constant' && old.kind === 'global') this.checkUsable(value, undefined);
      return mapGlobalsIn(operand, swap);
    };
    for (const { user, index } of this.usesOf(old)) {
      if (user === value) continue;
      if (user.kind !== 'instruction') this.checkUsable(value, undefined);
      this.setOperand(user, index, swapInside(operandsOf(user)[index]));
    }
  }

  removeInstruction(instruction: Instruction): void {
    const body = this.changing(instruction);
    const user = this.usersOf(instruction).find((other: User) => other !== instruction);
    if (user?.kind === 'instruction') {
      misuse(`this ${instruction.opcode.name} cannot be removed while a ${user.opcode.name} uses it; see replaceWith`);
    }
    this.replaceUses(instruction, undefinedValue(instruction.type));
    this.uses.delete(instruction);
    body.remove(instruction);
    body.hasNewEdges ||= instruction.opcode.isTerminator;
    this.revision++;
  }

  removeGlobal(global: Global): void {
    const { entity, name } = this.checkPresent(global);
    const body = entity?.kind === 'function' ? this.bodyOf(entity) : undefined;
    for (const user of this.usersOf(global)) {
      const owner = user.kind === 'instruction' ? this.ownerOf(user) : undefined;
      if (owner === undefined ? user === entity : owner === body) continue;
      const where = owner === undefined ? 'an initializer' : showName(owner.fn.name);
      misuse(`${showName(name)} cannot be removed while ${where} uses it`);
    }
    for (const instruction of body?.allInstructions() ?? []) this.uses.delete(instruction);
    if (entity !== undefined && entity.kind !== 'function') this.uses.delete(entity);
    this.module.rename(global, '');
    this.removed.set(global, name);
    this.revision++;
  }

  commit(): void {
    for (const body of this.bodies.values()) body.commit();
    const { module, removed } = this;
    if (removed.size === 0) return;
    module.retain((global: Global) => !removed.has(global));
    for (const [global, name] of removed) global.name = name;
    const annotations = module.namedMetadata.get(ANNOTATIONS)?.filter((annotation: MetadataNode) => {
      const subject = subjectOf(annotation);
      return subject === undefined || !removed.has(subject);
    });
    if (annotations !== undefined) module.namedMetadata.set(ANNOTATIONS, annotations);
  }

  private adopt(local: Local, body: Body): void {
    this.owners.set(local, body);
    body.isChanged = true;
    this.revision++;
  }

  private usesOf(value: Local | Global): Use[] {
    if (value.kind !== 'global') this.index(this.ownerOf(value));
    else if (!this.isWhollyIndexed) {
      this.isWhollyIndexed = true;
      for (const { entity } of this.globals()) {
        if (entity?.kind === 'function') this.index(this.bodyOf(entity));
        else if (entity !== undefined) this.uses.add(entity);
      }
    }
    return this.uses.usesOf(value);
  }

  private index(body: Body): void {
    if (this.indexed.has(body)) return;
    this.indexed.add(body);
    for (const instruction of body.allInstructions()) this.uses.add(instruction);
  }
}

export function checkSameType(old: Value, value: Value): void {
  if (sameType(old.type, value.type)) return;
  misuse(`a value of type ${showName(old.type.text)} cannot be replaced by one of type ${showName(value.type.text)}`);
}
