/** A libdevice, linked as a user's module would link it, and ready to be called on the CPU. */

import { type Hardware, Machine, type Plain } from '../../../src/execute/index.ts';
import { type LinkOptions, Program } from '../../../src/index.ts';
import { parse } from '../../support/parse.ts';
import type { Arguments } from './oracle.ts';
import type { Parameter, Signature } from './signature.ts';

export interface Setting
  extends Pick<LinkOptions, 'libdevice' | 'ftz' | 'precDiv' | 'precSqrt' | 'arch' | 'correctlyRounded'> {
  readonly hardware?: Hardware;
}

function caller({ name, info, result, parameters }: Signature): string {
  const type = result?.text ?? 'void';
  const list = parameters.map(({ text }: Parameter, index: number): string => `${text} %a${index}`).join(', ');
  const call = `call ${type} @${info.name}(${list})`;
  const body = result ? `%result = ${call}\n  ret ${type} %result` : `${call}\n  ret void`;
  return `declare ${type} @${info.name}(${list})\ndefine ${type} @call_${name}(${list}) {\n  ${body}\n}\n`;
}

export class Library {
  readonly libdevice: string;
  readonly ftz: boolean;
  readonly correctlyRounded: boolean;
  readonly machine: Machine;

  constructor(signatures: readonly Signature[], { hardware, libdevice = 'builtin', ...options }: Setting = {}) {
    const program = new Program();
    program.addModule(signatures.map(caller).join(''), 'callers.ll');
    const { ir } = program.link({ libdevice, arch: 'sm_80', ...options });
    this.libdevice = libdevice;
    this.ftz = options.ftz ?? false;
    this.correctlyRounded = options.correctlyRounded ?? false;
    this.machine = new Machine(parse(ir), { hardware });
  }

  run(signature: Signature, args: Arguments): Arguments {
    return callOn(this.machine, `call_${signature.name}`, signature, args);
  }
}

/** The return value, then what is stored through each pointer. */
export function callOn(
  machine: Machine,
  callee: string,
  { result, parameters }: Signature,
  args: Arguments,
): Arguments {
  const pass = ({ type, role }: Parameter, index: number): Plain =>
    role === 'value' ? args[index] : machine.allocate(type, role === 'vector' ? args.slice(index) : [0]);
  const passed = parameters.map(pass);
  const returned = machine.call(callee, passed);
  const results = result ? [returned] : [];
  for (const [index, { type, role }] of parameters.entries()) {
    if (role === 'result') results.push(machine.read(type, passed[index] as bigint));
    if (role !== 'value') machine.memory.free(passed[index] as bigint);
  }
  return results as Arguments;
}
