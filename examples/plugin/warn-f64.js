/**
 * Warns of each f64 operation in a kernel, or in a function that a kernel reaches. Most GPUs run these many times slower
 * than f32 ones, and a literal such as `0.5` brings them in unasked.
 */

/** These only move a value, or compute an address. */
const FREE = new Set(['load', 'store', 'phi', 'select', 'ret', 'bitcast', 'freeze', 'getelementptr']);

function isDouble(type) {
  return (type.kind === 'vector' ? type.element : type).text === 'double';
}

/** The user's own definitions, as opposed to libdevice's and to intrinsics. */
function isOwn(fn) {
  return !fn.isDeclaration && fn.origin !== 'libdevice';
}

function computesInF64({ opcode, callee, type, operands }) {
  if (FREE.has(opcode) || /^(extract|insert|shuffle)/.test(opcode)) return false;
  // The body of such a callee is looked at instead.
  if (callee !== undefined && isOwn(callee)) return false;
  return isDouble(type) || operands.some((operand) => isDouble(operand.type));
}

/** For each function that a kernel reaches by direct calls, one such kernel. */
function kernelsByFunction(module) {
  const reached = new Map(module.kernels.map((kernel) => [kernel, kernel]));
  for (const [fn, kernel] of reached) {
    for (const { callee } of fn.instructions) {
      if (callee !== undefined && isOwn(callee) && !reached.has(callee)) reached.set(callee, kernel);
    }
  }
  return reached;
}

/** @type {import('nvvm-link').Plugin} */
export default {
  name: 'warn-f64',
  // Here the code that reflection rules out has gone, and a call to libdevice is still one instruction.
  before: 'inline',
  run(module, context) {
    for (const [fn, kernel] of kernelsByFunction(module)) {
      for (const instruction of fn.instructions.filter(computesInF64)) {
        const what = instruction.callee === undefined ? instruction.opcode : `call of ${instruction.callee.name}`;
        const source = instruction.sourceLocation;
        const from = source === undefined ? '' : ` (from ${source.file}:${source.line})`;
        context.warning(`f64 ${what} in kernel '${kernel.name}'${from}`, instruction);
      }
    }
  },
};
