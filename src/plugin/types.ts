import { LinkError, showName } from '../ir/diagnostics.ts';
import type { Module } from '../ir/module.ts';
import { readable } from '../ir/names.ts';
import { arrayType, elementOf, functionType, I8, structType, type Type, vectorType } from '../ir/types.ts';
import { Token } from '../text/lexer.ts';
import { parseType } from '../text/parse-types.ts';
import { OpaquePointerFound, Parser } from '../text/state.ts';
import type { IrType } from './api.ts';
import { described, misuse } from './misuse.ts';

/** The types of one module as a plugin sees and spells them, one object for each. */
export class TypeTable {
  private readonly module: Module;
  private readonly views = new Map<string, IrType>();
  private readonly types = new Map<unknown, Type>();

  constructor(module: Module) {
    this.module = module;
  }

  view(type: Type): IrType {
    let view = this.views.get(type.text);
    if (view === undefined) {
      view = this.makeView(type);
      this.views.set(type.text, view);
      this.types.set(view, type);
    }
    return view;
  }

  typeOf(given: IrType | string): Type {
    let type = this.types.get(given);
    if (type === undefined) {
      if (typeof given !== 'string') misuse(`a type of this run, or its text, is needed; not ${described(given)}`);
      type = this.inModule(parse(given, this.module.opaquePointers));
      this.types.set(given, type);
    }
    return type;
  }

  /** A type that memory can hold. */
  sizedTypeOf(given: IrType | string): Type {
    const type = this.typeOf(given);
    const { kind } = this.view(type);
    const isSized = kind !== 'void' && kind !== 'function' && kind !== 'other' && !type.isOpaque;
    return isSized ? type : misuse(`a value cannot have type ${showName(type.text)}`);
  }

  private makeView(type: Type): IrType {
    const { kind } = type;
    const text = readable(type.text);
    const table = this;
    return Object.freeze({
      kind: kind === 'label' || kind === 'metadata' || kind === 'token' || kind === 'target' ? 'other' : kind,
      text,
      bits: kind === 'integer' || kind === 'float' ? type.bits : undefined,
      addressSpace: kind === 'pointer' ? type.addressSpace : undefined,
      length: kind === 'array' || kind === 'vector' ? type.length : undefined,
      // On demand, since a struct may reach itself through a typed pointer.
      get element(): IrType | undefined {
        return type.element && table.view(type.element);
      },
      get members(): readonly IrType[] {
        return Object.freeze(type.members.map((member) => table.view(member)));
      },
      toString: (): string => text,
    });
  }

  /** The type with the module's own structs and pointer style. */
  private inModule(type: Type): Type {
    if (type.name !== '') return this.module.types.get(type.name) ?? misuse(`there is no type ${showName(type.text)}`);
    const members = type.members.map((member) => this.inModule(member));
    switch (type.kind) {
      case 'pointer':
        return this.module.pointerTo(this.inModule(type.element ?? I8), type.addressSpace);
      case 'array':
        return arrayType(this.inModule(elementOf(type)), type.length);
      case 'vector':
        return vectorType(this.inModule(elementOf(type)), type.length, type.isScalable);
      case 'struct':
        return structType(members, type.isPacked);
      case 'function':
        return functionType(this.inModule(elementOf(type)), members, type.isVariadic);
      default:
        return type;
    }
  }
}

function parse(text: string, opaquePointers: boolean): Type {
  const bytes = Buffer.from(text);
  const parser = new Parser({ name: '', bytes }, bytes, { opaquePointers });
  try {
    parser.next();
    const type = parseType(parser);
    if (!parser.at(Token.End)) parser.expected('nothing more');
    return type;
  } catch (error) {
    if (error instanceof OpaquePointerFound) return parse(text, true);
    if (!(error instanceof LinkError)) throw error;
    return misuse(`'${text}' is not a type: ${error.diagnostics[0].message}`);
  }
}
