import fc from 'fast-check';

/** Picks a whole number below its argument. */
type Draw = (bound: number) => number;
type Recipe = { write: (...args: string[]) => string; args: string[] };

const UNARY = ['sin', 'cos', 'sinpi', 'cospi', 'exp', 'log', 'tanh', 'sqrt', 'atan', 'fabs'];
const BINARY = ['pow', 'fmod', 'remainder'];
const CONSTANTS = ['0.0', '0.5', '1.0', '2.0', '3.0', '0x3FD3333340000000'];
const INPUTS = ['%a', '%b', '%c'];

/** Nested branches and loops, with computations that are repeated, unused, constant or the same on every turn. */
class KernelWriter {
  private readonly lines: string[] = [];
  private readonly recipes = new Map<string, Recipe>();
  private readonly used = new Set<string>();
  private readonly functions: string[];
  private readonly type: string;
  private readonly suffix: string;
  private names = 0;
  private block = '%entry';

  constructor(
    private readonly draw: Draw,
    private readonly flags: string,
  ) {
    [this.type, this.suffix] = this.pick([
      ['float', 'f'],
      ['double', ''],
    ]);
    this.functions = [this.pick(UNARY), this.pick(UNARY), ...this.pick([[], ['sin', 'cos'], ['sinpi', 'cospi']])];
  }

  write() {
    const { type, suffix } = this;
    const result = this.sequence(INPUTS, 0, 4 + this.draw(9));
    const loads = [...INPUTS, '%turns'].map(
      (name, i) =>
        `${name}.at = getelementptr ${type}, ${type}* %in, i32 ${i}\n${name} = load ${type}, ${type}* ${name}.at`,
    );
    const text = `target triple = "nvptx64-nvidia-cuda"
${UNARY.map((name) => `declare ${type} @__nv_${name}${suffix}(${type})`).join('\n')}
${BINARY.map((name) => `declare ${type} @__nv_${name}${suffix}(${type}, ${type})`).join('\n')}
define internal ${type} @power(${type} %x, i32 %n) {
%y = sitofp i32 %n to ${type}
%r = call ${type} @__nv_pow${suffix}(${type} %x, ${type} %y)
ret ${type} %r
}
define ptx_kernel void @kernel(${type}* %in, ${type}* %out) {
entry:
${loads.join('\n')}
%n = fptosi ${type} %turns to i32
${this.lines.join('\n')}
store ${type} ${result}, ${type}* %out
ret void
}
`;
    return { type, text };
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[this.draw(choices.length)];
  }

  private name() {
    return `%v${this.names++}`;
  }

  private emit(text: string) {
    const name = this.name();
    this.lines.push(`${name} = ${text}`);
    return name;
  }

  private start(label: string) {
    this.lines.push(`${label.slice(1)}:`);
    this.block = label;
  }

  private compute(write: Recipe['write'], ...args: string[]) {
    const name = this.emit(write(...args));
    for (const arg of args) this.used.add(arg);
    this.recipes.set(name, { write, args });
    return name;
  }

  private arithmetic(opcode: string, left: string, right: string) {
    return this.compute((a, b) => `${opcode} ${this.flags} ${this.type} ${a}, ${b}`, left, right);
  }

  private call(name: string, ...args: string[]) {
    const { type, suffix } = this;
    return this.compute((...all) => `call ${type} @__nv_${name}${suffix}(${all.map((a) => `${type} ${a}`)})`, ...args);
  }

  /** Computes a value anew, from those in scope. */
  private repeat(value: string, scope: readonly string[]): string {
    const recipe = this.recipes.get(value);
    if (recipe === undefined) return scope.includes(value) || !value.startsWith('%') ? value : scope[0];
    const args = recipe.args.map((arg) => (scope.includes(arg) && this.draw(2) ? arg : this.repeat(arg, scope)));
    return this.compute(recipe.write, ...args);
  }

  /** Gives a sum of what it has computed, with a few values left out. */
  private sequence(outer: readonly string[], depth: number, count: number): string {
    const scope = [...outer];
    while (scope.length < outer.length + count) scope.push(this.statement(scope, depth));
    const terms = scope.slice(outer.length).filter((value) => this.draw(8) < (this.used.has(value) ? 2 : 7));
    return terms.reduce((sum, term) => this.emit(`fadd ${this.type} ${sum}, ${term}`), INPUTS[0]);
  }

  private statement(scope: readonly string[], depth: number): string {
    const value = () => this.pick(this.pick([CONSTANTS, INPUTS, INPUTS, scope.slice(-3), scope.slice(-3), scope]));
    const product = () => this.arithmetic('fmul', value(), value());
    const kind = this.draw(depth < 2 ? 20 : 17);
    if (kind < 2) return product();
    if (kind < 4) return this.arithmetic(this.pick(['fadd', 'fsub']), value(), value());
    if (kind < 6) return this.arithmetic('fadd', product(), this.draw(4) ? value() : product());
    if (kind < 8) return this.arithmetic('fadd', product(), this.call(this.pick(this.functions), value()));
    if (kind < 12) return this.call(this.pick(this.functions), value());
    if (kind < 13) return this.call(this.pick(BINARY), value(), this.pick(CONSTANTS.slice(1)));
    if (kind < 14) return this.emit(`call ${this.type} @power(${this.type} ${value()}, i32 ${this.draw(4)})`);
    if (kind < 17) return this.repeat(this.pick([INPUTS[0], ...this.recipes.keys()]), scope);
    return kind < 18 ? this.branch(scope, depth) : this.loop(scope, depth);
  }

  private condition(scope: readonly string[]) {
    return this.emit(`fcmp olt ${this.type} ${this.pick(scope)}, 1.0`);
  }

  private branch(scope: readonly string[], depth: number) {
    const [before, arm, join] = [this.block, this.name(), this.name()];
    this.lines.push(`br i1 ${this.condition(scope)}, label ${arm}, label ${join}`);
    this.start(arm);
    const result = this.sequence(scope, depth + 1, 1 + this.draw(4));
    const last = this.block;
    this.lines.push(`br label ${join}`);
    this.start(join);
    return this.emit(`phi ${this.type} [ ${result}, ${last} ], [ ${scope[0]}, ${before} ]`);
  }

  /** It tests first or last, and is entered by one edge or by both edges of a switch. */
  private loop(scope: readonly string[], depth: number) {
    const before = this.block;
    const [header, body, done, turn, sum, next, more] = Array.from({ length: 7 }, () => this.name());
    const [testsFirst, edges] = [this.draw(2) === 0, this.draw(4) === 0 ? 2 : 1];
    this.lines.push(edges === 1 ? `br label ${header}` : `switch i32 %n, label ${header} [ i32 1, label ${header} ]`);
    this.start(header);
    const phisAt = this.lines.push('') - 1;
    const test = (counter: string, target: string) =>
      this.lines.push(`br i1 ${this.emit(`icmp slt i32 ${counter}, %n`)}, label ${target}, label ${done}`);
    if (testsFirst) {
      test(turn, body);
      this.start(body);
    }
    const term = this.sequence([...scope, sum], depth + 1, 2 + this.draw(4));
    this.lines.push(`${more} = fadd ${this.type} ${sum}, ${term}`, `${next} = add i32 ${turn}, 1`);
    const phi = (first: string, later: string) =>
      `${`[ ${first}, ${before} ], `.repeat(edges)}[ ${later}, ${this.block} ]`;
    this.lines[phisAt] = `${turn} = phi i32 ${phi('0', next)}\n${sum} = phi ${this.type} ${phi('0.25', more)}`;
    if (testsFirst) this.lines.push(`br label ${header}`);
    else test(next, header);
    this.start(done);
    return testsFirst ? sum : more;
  }
}

/** `@kernel` reads three reals and the number of turns of its loops, and writes one real. Its arithmetic has `flags`. */
export const randomKernel = (flags: string) =>
  fc
    .infiniteStream(fc.noBias(fc.nat()))
    .map((numbers) => new KernelWriter((bound) => numbers.next().value % bound, flags).write());
