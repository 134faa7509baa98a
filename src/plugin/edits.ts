/** The editor's changes, with the checks that a plugin needs first. */
import { undefinedValue } from '../ir/constants.ts';
import { showName } from '../ir/diagnostics.ts';
import { remove, removeBlocks, setOperand } from '../ir/editor.ts';
import { type GlobalUse, operandAt } from '../ir/global-uses.ts';
import type { Global } from '../ir/globals.ts';
import { mapInside } from '../ir/mapping.ts';
import { isDebugInstruction } from '../ir/summary.ts';
import { sameType } from '../ir/types.ts';
import { usersOf, usesOf } from '../ir/uses.ts';
import type { Instruction, Local, Value } from '../ir/values.ts';
import { misuse } from './misuse.ts';
import type { Workspace } from './workspace.ts';

export function checkSameType(old: Value, value: Value): void {
  if (sameType(old.type, value.type)) return;
  misuse(`a value of type ${showName(old.type.text)} cannot be replaced by one of type ${showName(value.type.text)}`);
}

function usesOfAny(workspace: Workspace, value: Local | Global): GlobalUse[] {
  workspace.checkOpen();
  return value.kind === 'global' ? workspace.globalUses.of(value) : usesOf(value);
}

/** Each once, without debug information. */
export function usersOfAny(workspace: Workspace, value: Local | Global): GlobalUse['user'][] {
  const users = new Set(usesOfAny(workspace, value).map(({ user }) => user));
  return [...users].filter((user) => user.kind !== 'instruction' || !isDebugInstruction(user));
}

export function setCheckedOperand(workspace: Workspace, user: Instruction, index: number, value: Value): void {
  const fn = workspace.ownerOf(user);
  workspace.checkUsable(value, fn);
  if (value.kind === 'block') workspace.withNewEdges.add(fn);
  const callee = index === 0 && value.kind === 'global' ? value.asFunction : undefined;
  if (user.call !== undefined && callee !== undefined) {
    const [called, defined] = [user.call.signature, callee.valueType];
    if (!sameType(called, defined)) {
      misuse(`${showName(callee.name)} is ${showName(defined.text)}, but would be called as ${showName(called.text)}`);
    }
    user.call = { ...user.call, convention: callee.convention };
  }
  setOperand(user, index, value);
}

export function replaceCheckedUses(workspace: Workspace, old: Local | Global, value: Value): void {
  checkSameType(old, value);
  for (const use of usesOfAny(workspace, old)) {
    const { user } = use;
    const operand = operandAt(use);
    if (user === value || operand === undefined) continue;
    if (user.kind !== 'instruction' || operand.kind === 'constant') workspace.checkUsable(value, undefined);
    const replaced = mapInside(operand, (inner) => (inner === old ? value : inner));
    if (user.kind === 'instruction') setCheckedOperand(workspace, user, use.index, replaced);
    else {
      user.operand = replaced;
      workspace.noteChange(user);
    }
  }
}

export function removeInstruction(workspace: Workspace, instruction: Instruction): void {
  const fn = workspace.ownerOf(instruction);
  const user = usersOf(instruction).find((other) => other !== instruction);
  if (user !== undefined) {
    misuse(`this ${instruction.opcode.name} cannot be removed while a ${user.opcode.name} uses it; see replaceWith`);
  }
  remove(instruction);
  if (instruction.opcode.isTerminator) workspace.withNewEdges.add(fn);
  workspace.noteChange();
}

export function removeGlobal(workspace: Workspace, global: Global): void {
  const { entity, name } = workspace.checkPresent(global);
  for (const user of usersOfAny(workspace, global)) {
    const owner = user.kind === 'instruction' ? user.function : user;
    if (owner === entity) continue;
    misuse(
      `${showName(name)} cannot be removed while ${owner?.kind === 'function' ? showName(owner.name) : 'an initializer'} uses it`,
    );
  }
  // What it used loses a user.
  if (entity?.kind === 'function') removeBlocks(entity, () => true);
  else if (entity !== undefined) entity.operand = undefinedValue(entity.valueType);
  workspace.module.remove(global);
  workspace.noteChange();
}
