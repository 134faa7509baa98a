import fc from 'fast-check';

/** Picks a whole number below its argument. */
type Draw = (bound: number) => number;

const OPERATORS = ['add', 'sub', 'mul', 'and', 'or', 'xor', 'shl', 'lshr', 'ashr', 'udiv', 'sdiv', 'urem', 'srem'];
const PREDICATES = ['eq', 'ne', 'ult', 'ule', 'ugt', 'uge', 'slt', 'sle', 'sgt', 'sge'];
const CONSTANTS = ['0', '1', '-1', '2', '7', '800', '2147483647', '-2147483648'];
const KEY = 'i8* getelementptr ([5 x i8], [5 x i8]* @key, i64 0, i64 0)';
const STATE = ['x', 'y', 'fuel'];

/** One function with any control flow, irreducible loops included. Back edges burn fuel, so it ends. */
class FunctionWriter {
  private names = 0;
  private lines: string[] = [];
  private values: string[] = [];
  private readonly blockCount: number;
  private readonly incoming: { from: number; state: string[] }[][];

  constructor(
    private readonly draw: Draw,
    private readonly index: number,
    private readonly functionCount: number,
  ) {
    this.blockCount = 1 + draw(7);
    this.incoming = Array.from({ length: this.blockCount }, () => []);
  }

  write() {
    const bodies = this.incoming.map((_, block) => this.writeBlock(block));
    const blocks = bodies.map((body, block) => [`b${block}:`, ...this.phis(block), ...body].join('\n  '));
    // The order of blocks need not follow control flow.
    const rest = this.draw(2) === 0 ? blocks.slice(1) : blocks.slice(1).reverse();
    const linkage = this.index === 0 ? '' : this.pick(['', 'internal ', 'internal ', 'linkonce_odr ']);
    const attributes = this.pick(['', '', 'alwaysinline', 'alwaysinline', 'noinline']);
    const head = `define ${linkage}i32 @f${this.index}(i32 %a, i32* byval(i32) %copy, i32* %shared) ${attributes} {`;
    return [head, blocks[0], ...rest, '}'].join('\n');
  }

  private pick(choices: readonly string[]) {
    return choices[this.draw(choices.length)];
  }

  private value() {
    return this.draw(3) === 0 ? this.pick(CONSTANTS) : this.pick(this.values.slice(-5));
  }

  private emit(text: string) {
    this.lines.push(`%v${this.names} = ${text}`);
    return `%v${this.names++}`;
  }

  private condition() {
    return this.emit(`icmp ${this.pick(PREDICATES)} i32 ${this.value()}, ${this.value()}`);
  }

  private phis(block: number) {
    if (block === 0) return [];
    return STATE.map((name, i) => {
      const entries = this.incoming[block].map(({ from, state }) => `[ ${state[i]}, %b${from} ]`);
      return `%${name}${block} = ${entries.length === 0 ? 'add i32 0, 0' : `phi i32 ${entries.join(', ')}`}`;
    });
  }

  private writeBlock(block: number) {
    this.lines = [];
    this.values = block === 0 ? ['%a'] : ['%a', `%x${block}`, `%y${block}`];
    if (block === 0) {
      this.lines.push('%slot = alloca i32', '%passed = alloca i32');
      this.lines.push(`store i32 ${this.value()}, i32* %slot`, `store i32 ${this.value()}, i32* %passed`);
    }
    for (let count = this.draw(6); count > 0; count--) this.writeStatement();
    this.writeTerminator(block);
    return this.lines;
  }

  private writeStatement() {
    const pointer = () => this.pick(['%slot', '%slot', '%passed', '%copy', '%shared']);
    const kind = this.draw(10);
    if (kind === 0) this.lines.push(`store i32 ${this.value()}, i32* ${pointer()}`);
    else if (kind === 1) this.lines.push(`call void @observe(i32 ${this.value()})`);
    else if (kind === 2) this.values.push(this.emit(`load i32, i32* ${pointer()}`));
    else if (kind === 3) this.values.push(this.emit(`call i32 @__nvvm_reflect(${KEY})`));
    else if (kind === 4) {
      this.values.push(this.emit(`select i1 ${this.condition()}, i32 ${this.value()}, i32 ${this.value()}`));
    } else if (kind === 5) {
      const narrow = this.emit(`trunc i32 ${this.value()} to i8`);
      this.values.push(this.emit(`${this.pick(['zext', 'sext'])} i8 ${narrow} to i32`));
    } else if (kind < 8 && this.index + 1 < this.functionCount) {
      const callee = this.index + 1 + this.draw(this.functionCount - this.index - 1);
      const args = `i32 ${this.value()}, i32* byval(i32) %passed, i32* ${this.pick(['%passed', '%shared'])}`;
      this.values.push(this.emit(`call i32 @f${callee}(${args})`));
    } else {
      const operator = this.pick(OPERATORS);
      const right = /sh|div|rem/.test(operator) ? 1 + this.draw(31) : this.value();
      this.values.push(this.emit(`${operator} i32 ${this.value()}, ${right}`));
    }
  }

  private writeTerminator(block: number) {
    const later = this.blockCount - block - 1;
    const kind = later === 0 ? 0 : this.draw(8);
    const fuel = block === 0 ? '3' : this.emit(`sub i32 %fuel${block}, 1`);
    const state = [this.value(), this.value(), fuel];
    const edge = (target = block + 1 + this.draw(later)) => {
      this.incoming[target].push({ from: block, state });
      return `label %b${target}`;
    };
    let text: string;
    if (kind === 0) text = `ret i32 ${this.value()}`;
    else if (kind === 1) text = `br ${edge()}`;
    else if (kind === 2) text = `switch i32 ${this.value()}, ${edge()} [ i32 0, ${edge()} i32 800, ${edge()} ]`;
    else if (kind < 6 || block === 0) text = `br i1 ${this.condition()}, ${edge()}, ${edge()}`;
    else {
      const again = this.emit(`and i1 ${this.emit(`icmp sgt i32 ${fuel}, 0`)}, ${this.condition()}`);
      text = `br i1 ${again}, ${edge(1 + this.draw(block))}, ${edge()}`;
    }
    this.lines.push(text);
  }
}

function writeProgram(draw: Draw) {
  const count = 1 + draw(4);
  const functions = Array.from({ length: count }, (_, index) => new FunctionWriter(draw, index, count).write());
  return `@key = private constant [5 x i8] c"KNOB\\00"
declare i32 @__nvvm_reflect(i8*)
declare void @observe(i32)
${functions.join('\n')}
define i32 @main(i32 %a) {
  %cell = alloca i32
  store i32 5, i32* %cell
  %result = call i32 @f0(i32 %a, i32* byval(i32) %cell, i32* %cell)
  %left = load i32, i32* %cell
  call void @observe(i32 %left)
  ret i32 %result
}
`;
}

/** Valid modules whose `@main(i32)` ends, asks for the reflect key `KNOB`, and shows its effects to `@observe`. */
export const randomProgram = fc
  .infiniteStream(fc.noBias(fc.nat()))
  .map((numbers) => writeProgram((bound) => numbers.next().value % bound));
