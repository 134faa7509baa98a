/** Writes a formula as a kernel, call by call, as a plain front end would. */
import ts from 'typescript';
import { floatConstant } from '../../src/ir/constants.ts';
import { DOUBLE, FLOAT } from '../../src/ir/types.ts';
import { HEADER } from '../kernels.ts';
import type { Formula } from './table.ts';

/** A register, or a constant that the front end works out itself. */
type Operand = string | number;

const OPERATORS: Readonly<Record<string, readonly [string, (a: number, b: number) => number]>> = {
  '+': ['fadd', (a, b) => a + b],
  '-': ['fsub', (a, b) => a - b],
  '*': ['fmul', (a, b) => a * b],
  '/': ['fdiv', (a, b) => a / b],
};

/** `@kernel` reads the inputs from one array, and writes the result to another. */
export function kernelOf(formula: Formula): string {
  const { type, inputs, text } = formula;
  const writer = new Writer(type);
  for (const [index, name] of Object.keys(inputs).entries()) {
    writer.lines.push(`%${name}.at = getelementptr ${type}, ${type}* %inputs, i32 ${index}`);
    writer.lines.push(`%${name} = load ${type}, ${type}* %${name}.at`);
  }
  const [statement] = ts.createSourceFile('formula.ts', text, ts.ScriptTarget.Latest, true).statements;
  if (!ts.isExpressionStatement(statement)) throw new Error(`${text} is no expression`);
  const result = writer.value(statement.expression);
  return `${HEADER}${[...writer.declarations].join('\n')}
define void @kernel(${type}* %inputs, ${type}* %output) {
entry:
${writer.lines.join('\n')}
store ${type} ${result}, ${type}* %output
ret void
}
!nvvmir.version = !{!0}
!nvvm.annotations = !{!1}
!0 = !{i32 2, i32 0}
!1 = !{void (${type}*, ${type}*)* @kernel, !"kernel", i32 1}
`;
}

class Writer {
  readonly lines: string[] = [];
  readonly declarations = new Set<string>();
  private readonly type: Formula['type'];

  constructor(type: Formula['type']) {
    this.type = type;
  }

  value(node: ts.Expression): Operand {
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (ts.isIdentifier(node)) return node.text === 'pi' ? Math.PI : `%${node.text}`;
    if (ts.isParenthesizedExpression(node)) return this.value(node.expression);
    if (ts.isPrefixUnaryExpression(node)) return this.arithmetic('-', -0, this.value(node.operand));
    if (ts.isBinaryExpression(node))
      return this.arithmetic(node.operatorToken.getText(), this.value(node.left), this.value(node.right));
    if (!ts.isCallExpression(node)) throw new Error(`cannot write ${node.getText()}`);
    const name = node.expression.getText();
    if (name === 'sum') return this.loop(node.arguments);
    const args = node.arguments.map((arg) => `${this.type} ${this.spelt(this.value(arg))}`);
    const callee = `${this.type} @__nv_${name}${this.type === 'float' ? 'f' : ''}`;
    this.declarations.add(`declare ${callee}(${args.map(() => this.type)})`);
    return this.emit(`call ${callee}(${args})`);
  }

  private arithmetic(operator: string, left: Operand, right: Operand): Operand {
    const [opcode, compute] = OPERATORS[operator];
    if (typeof left === 'number' && typeof right === 'number') return compute(left, right);
    return this.emit(`${opcode} ${this.type} ${this.spelt(left)}, ${this.spelt(right)}`);
  }

  /** A formula may have one. */
  private loop([index, count, term]: readonly ts.Expression[]): Operand {
    const { type, lines } = this;
    lines.push(`%count = fptosi ${type} ${this.spelt(this.value(count))} to i32`, 'br label %head', 'head:');
    lines.push(
      '%turn = phi i32 [ 0, %entry ], [ %next, %body ]',
      `%sum = phi ${type} [ 0.0, %entry ], [ %more, %body ]`,
    );
    lines.push('%go = icmp slt i32 %turn, %count', 'br i1 %go, label %body, label %done', 'body:');
    lines.push(`%${index.getText()} = sitofp i32 %turn to ${type}`);
    const value = this.spelt(this.value(term));
    lines.push(`%more = fadd ${type} %sum, ${value}`, '%next = add nsw i32 %turn, 1', 'br label %head', 'done:');
    return '%sum';
  }

  private emit(instruction: string): string {
    const name = `%v${this.lines.length}`;
    this.lines.push(`${name} = ${instruction}`);
    return name;
  }

  private spelt(operand: Operand): string {
    if (typeof operand === 'string') return operand;
    return (this.type === 'float' ? floatConstant(FLOAT, Math.fround(operand)) : floatConstant(DOUBLE, operand)).text;
  }
}
