/**
 * How an instruction is laid out. The operands of each shape:
 *
 * | Shape | Operands |
 * |---|---|
 * | `binary`, `compare` | left, right |
 * | `cast`, `load` | the value or pointer |
 * | `list` | as written, each with its type |
 * | `alloca` | the count, if any |
 * | `getelementptr` | pointer, indices |
 * | `phi` | value, block, value, block, ... |
 * | `call` | callee, arguments, bundle operands, then the destinations of `invoke` and `callbr` |
 * | `switch` | value, default, constant, block, constant, block, ... |
 * | `record` | a debug record's arguments; its location is the `!dbg` attachment |
 * | `template` | in the order of the `OPERAND_MARK`s in the instruction's `suffix` |
 */
export type Shape =
  | 'binary'
  | 'compare'
  | 'cast'
  | 'list'
  | 'load'
  | 'alloca'
  | 'getelementptr'
  | 'phi'
  | 'call'
  | 'switch'
  | 'record'
  | 'template';

/** `pure` instructions may be deleted when their result is unused. */
type Effect = 'pure' | 'effect' | 'terminator';

export interface Opcode {
  readonly name: string;
  /** Its place in the table. */
  readonly index: number;
  readonly shape: Shape;
  readonly isTerminator: boolean;
  readonly isPure: boolean;
}

/** Stands for an operand in the text of a `template` instruction. */
export const OPERAND_MARK = '\0';

let opcodeCount = 0;

function opcode(name: string, shape: Shape, effect: Effect = 'pure'): Opcode {
  return { name, index: opcodeCount++, shape, isTerminator: effect === 'terminator', isPure: effect === 'pure' };
}

export const Op = {
  ret: opcode('ret', 'list', 'terminator'),
  br: opcode('br', 'list', 'terminator'),
  switch: opcode('switch', 'switch', 'terminator'),
  unreachable: opcode('unreachable', 'list', 'terminator'),
  resume: opcode('resume', 'list', 'terminator'),
  invoke: opcode('invoke', 'call', 'terminator'),
  callbr: opcode('callbr', 'call', 'terminator'),
  indirectbr: opcode('indirectbr', 'template', 'terminator'),
  catchswitch: opcode('catchswitch', 'template', 'terminator'),
  catchret: opcode('catchret', 'template', 'terminator'),
  cleanupret: opcode('cleanupret', 'template', 'terminator'),

  fneg: opcode('fneg', 'list'),
  add: opcode('add', 'binary'),
  sub: opcode('sub', 'binary'),
  mul: opcode('mul', 'binary'),
  udiv: opcode('udiv', 'binary'),
  sdiv: opcode('sdiv', 'binary'),
  urem: opcode('urem', 'binary'),
  srem: opcode('srem', 'binary'),
  shl: opcode('shl', 'binary'),
  lshr: opcode('lshr', 'binary'),
  ashr: opcode('ashr', 'binary'),
  and: opcode('and', 'binary'),
  or: opcode('or', 'binary'),
  xor: opcode('xor', 'binary'),
  fadd: opcode('fadd', 'binary'),
  fsub: opcode('fsub', 'binary'),
  fmul: opcode('fmul', 'binary'),
  fdiv: opcode('fdiv', 'binary'),
  frem: opcode('frem', 'binary'),
  icmp: opcode('icmp', 'compare'),
  fcmp: opcode('fcmp', 'compare'),

  trunc: opcode('trunc', 'cast'),
  zext: opcode('zext', 'cast'),
  sext: opcode('sext', 'cast'),
  fptrunc: opcode('fptrunc', 'cast'),
  fpext: opcode('fpext', 'cast'),
  fptoui: opcode('fptoui', 'cast'),
  fptosi: opcode('fptosi', 'cast'),
  uitofp: opcode('uitofp', 'cast'),
  sitofp: opcode('sitofp', 'cast'),
  ptrtoint: opcode('ptrtoint', 'cast'),
  ptrtoaddr: opcode('ptrtoaddr', 'cast'),
  inttoptr: opcode('inttoptr', 'cast'),
  bitcast: opcode('bitcast', 'cast'),
  addrspacecast: opcode('addrspacecast', 'cast'),

  alloca: opcode('alloca', 'alloca'),
  load: opcode('load', 'load', 'effect'),
  store: opcode('store', 'list', 'effect'),
  fence: opcode('fence', 'list', 'effect'),
  cmpxchg: opcode('cmpxchg', 'list', 'effect'),
  atomicrmw: opcode('atomicrmw', 'list', 'effect'),
  getelementptr: opcode('getelementptr', 'getelementptr'),

  extractelement: opcode('extractelement', 'list'),
  insertelement: opcode('insertelement', 'list'),
  shufflevector: opcode('shufflevector', 'list'),
  extractvalue: opcode('extractvalue', 'list'),
  insertvalue: opcode('insertvalue', 'list'),
  select: opcode('select', 'list'),
  freeze: opcode('freeze', 'list'),
  phi: opcode('phi', 'phi'),
  call: opcode('call', 'call', 'effect'),
  va_arg: opcode('va_arg', 'template', 'effect'),
  landingpad: opcode('landingpad', 'template', 'effect'),
  catchpad: opcode('catchpad', 'template', 'effect'),
  cleanuppad: opcode('cleanuppad', 'template', 'effect'),

  /** `#dbg_value(...)` and its kin; `flags` holds the record's name, such as `dbg_value`. */
  debugRecord: opcode('#dbg', 'record', 'effect'),
} as const;

const BY_NAME = new Map<string, Opcode>(Object.values(Op).map((entry) => [entry.name, entry]));

export function opcodeNamed(name: string): Opcode | undefined {
  return BY_NAME.get(name);
}
