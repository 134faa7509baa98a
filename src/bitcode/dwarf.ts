/** Names for the numbers in debug information. LLVM also reads the numbers, so a missing name loses nothing. */
import type { Reader } from './state.ts';

/** `list` is words in rising order, each one more than the last; a number in it says where to go on. */
function names(prefix: string, list: string): (code: number) => string | undefined {
  let table: Map<number, string> | undefined;
  return (code: number): string | undefined => {
    if (table === undefined) {
      table = new Map();
      let next = 0;
      for (const word of list.split(/\s+/)) {
        if (word.startsWith('0x')) next = Number(word);
        else table.set(next++, prefix + word);
      }
    }
    return table.get(code);
  };
}

export const ENUMERATIONS: Readonly<Record<string, (code: number) => string | undefined>> = {
  tag: names(
    'DW_TAG_',
    `0x1 array_type class_type entry_point enumeration_type formal_parameter 0x8 imported_declaration 0xd member
    0xf pointer_type reference_type 0x12 string_type structure_type 0x15 subroutine_type typedef union_type
    0x19 variant 0x1c inheritance 0x1f ptr_to_member_type set_type 0x24 base_type 0x26 const_type 0x2a friend
    0x2f template_type_parameter template_value_parameter 0x33 variant_part variable volatile_type 0x37 restrict_type
    0x3a imported_module unspecified_type 0x42 rvalue_reference_type 0x47 atomic_type
    0x4106 GNU_template_template_param GNU_template_parameter_pack`,
  ),
  encoding: names(
    'DW_ATE_',
    '0x1 address boolean complex_float float signed signed_char unsigned unsigned_char 0x10 UTF',
  ),
  language: names(
    'DW_LANG_',
    `0x1 C89 C Ada83 C_plus_plus 0x7 Fortran77 Fortran90 0xc C99 0xe Fortran95 0x14 Python OpenCL
    0x1a C_plus_plus_11 0x1c Rust C11 Swift Julia 0x21 C_plus_plus_14`,
  ),
  convention: names('DW_CC_', '0x1 normal program nocall pass_by_reference pass_by_value'),
  macro: names('DW_MACINFO_', '0x1 define undef start_file end_file'),
  emission: names('', 'NoDebug FullDebug LineTablesOnly DebugDirectivesOnly'),
  nameTable: names('', 'Default GNU None Apple'),
  fixedPoint: names('', 'Binary Decimal Rational'),
};

/** The lowest two bits of both kinds of flags are one number; `-` is a bit without a name. */
const FLAG_NAMES = {
  DIFlag: `Zero Private Protected Public FwdDecl AppleBlock - Virtual Artificial Explicit Prototyped ObjcClassComplete \
ObjectPointer Vector StaticMember LValueReference RValueReference ExportSymbols - - IntroducedVirtual BitField NoReturn \
- TypePassByValue TypePassByReference EnumClass Thunk NonTrivial BigEndian LittleEndian AllCallsDescribed`.split(' '),
  DISPFlag: 'Zero Virtual PureVirtual - LocalToUnit Definition Optimized Pure Elemental Recursive'.split(' '),
};

export function flagsText(prefix: keyof typeof FLAG_NAMES, bits: number): string {
  const words: string[] = [];
  let unnamed = 0;
  const add = (name: string | undefined, value: number): void => {
    if (name === undefined || name === '-') unnamed += value;
    else words.push(prefix + name);
  };
  if (bits % 4 !== 0) add(FLAG_NAMES[prefix][bits % 4], bits % 4);
  for (let bit = 2; bit < 32 && bits >>> bit !== 0; bit++)
    if ((bits >>> bit) & 1) add(FLAG_NAMES[prefix][bit + 2], 2 ** bit);
  if (unnamed !== 0 || bits === 0) words.push(`${unnamed}`);
  return words.join(' | ');
}

const operationName = names(
  'DW_OP_',
  `0x6 deref 0x10 constu consts dup drop over 0x16 swap 0x18 xderef 0x1a and div minus mod mul neg not or plus
  plus_uconst shl shr shra xor 0x29 eq ge gt le lt ne 0x30 lit0 0x94 deref_size 0x97 push_object_address 0x9f stack_value
  0x1000 LLVM_fragment LLVM_convert LLVM_tag_offset LLVM_entry_value LLVM_implicit_pointer LLVM_arg
  LLVM_extract_bits_sext LLVM_extract_bits_zext`,
);
const TAKES_ONE = /_(const[us]|plus_uconst|deref_size|tag_offset|entry_value|arg)$/;
const TAKES_TWO = /_(fragment|convert|extract_bits_.ext)$/;

/** The elements of a `DIExpression`. After an unknown operation, there is no telling operations from arguments. */
export function expressionElements(r: Reader, start: number): string[] {
  const elements: string[] = [];
  let nextOperation = start;
  for (let i = start; i < r.length; i++) {
    const name = i === nextOperation && r.highFields[i] === 0 ? operationName(r.fields[i]) : undefined;
    if (name !== undefined) nextOperation += TAKES_TWO.test(name) ? 3 : TAKES_ONE.test(name) ? 2 : 1;
    elements.push(name ?? r.unsignedText(i));
  }
  return elements;
}
