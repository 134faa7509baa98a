/**
 * Recognises the inline assembly that the libraries and passes write, which PTX 6.3 has. An opcode alone says nothing:
 * `bar.cta.sync` and a `min` of three values came years after `bar` and `min`. So a statement must match in full, with
 * its qualifiers and the number and kind of its operands, and any other is taken to be new. Those on half and bfloat
 * are newer, but each came with the first PTX version of the architecture that has it.
 */
const ROUNDING = '(rn|rz|rm|rp)';
const FLOAT = '(ftz.)?(sat.)?(f32|f64)';
const INTEGER = '[su](32|64)';
const HALVES = 'b?f16(x2)?';
const NUMBER = `(f32|f64|${INTEGER})`;

/** By the number of operands. A dot stands for itself. */
const FORMS: Readonly<Record<number, readonly string[]>> = {
  2: [
    `(abs|neg).${FLOAT}`,
    `(rcp|sqrt).${ROUNDING}.${FLOAT}`,
    `(rcp|sqrt|rsqrt|sin|cos|ex2|lg2).approx.${FLOAT}`,
    `cvt.(${ROUNDING}i?.)?(ftz.)?(sat.)?${NUMBER}.${NUMBER}`,
    `cvt.(${ROUNDING}.(ftz.)?f16.(f32|f64)|f32.f16)`,
    `bfind.(shiftamt.)?${INTEGER}`,
    '(brev|clz|popc|mov).b(32|64)',
    '(abs|neg).bf16(x2)?',
    'cvt.(rn.bf16.(f32|f64|[su](16|32|64))|r[nzmp]i.bf16.bf16|rzi.[su](16|32|64).bf16)',
  ],
  3: [
    `(add|sub|mul|div).${ROUNDING}.${FLOAT}`,
    `div.(approx|full).${FLOAT}`,
    `(min|max|copysign).${FLOAT}`,
    `(add|sub)c?.(cc.)?${INTEGER}`,
    `mul(24)?.(lo|hi|wide).${INTEGER}`,
    `setp.(eq|ne|lt|le|gt|ge)u?.${FLOAT}`,
    `((add|sub|mul).rn|(min|max)(.NaN)?).${HALVES}`,
    'setp.((eq|ne|lt|le|gt|ge)u?|num|nan).bf16',
    'cvt.rn.bf16x2.f32',
  ],
  4: [
    `fma.${ROUNDING}.${FLOAT}`,
    `madc?.(lo|hi|wide).(cc.)?${INTEGER}`,
    `fma.rn.${HALVES}`,
    `sad.${INTEGER}`,
    `selp.${NUMBER}`,
    '(prmt|shf.[lr].(wrap|clamp)).b32',
  ],
};

/** An operand of the call, a local register, a number, or a pair of registers. Special registers begin with `%`. */
const OPERAND = String.raw`(?:[\w$]+|\{\w+, ?\w+\})`;
const DECLARATION = /^\.reg \.(pred|[bsuf](32|64)) [\w$]+(, ?[\w$]+)*$/;
const OPERANDS = new RegExp(OPERAND, 'g');
const INSTRUCTION = new RegExp(String.raw`^([\w.]+) (${OPERAND}(?:, ?${OPERAND})*)$`);

function isOldStatement(statement: string): boolean {
  if (statement.startsWith('.')) return DECLARATION.test(statement);
  const instruction = INSTRUCTION.exec(statement);
  if (instruction === null) return false;
  const [, opcode, operands] = instruction;
  const forms = FORMS[operands.match(OPERANDS)?.length ?? 0] ?? [];
  // Compiling every form takes milliseconds, so only those that have the opcode's first letters are tried.
  return forms.some(
    (form) => form.includes(opcode.slice(0, 3)) && new RegExp(`^${form.replaceAll('.', '\\.')}$`).test(opcode),
  );
}

/** `text` is a string literal of the IR, without its quotes. */
export function isOldAssembly(text: string): boolean {
  const code = text.replace(/(?:\\0[9AD]|\s)+/gi, ' ').trim();
  const statements = code.replace(/^\{(.*)\}$/, '$1').split(';');
  return statements
    .map((statement) => statement.trim())
    .every((statement) => statement === '' || isOldStatement(statement));
}
