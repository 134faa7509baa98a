/** The records of debug information, as LLVM 14 to 22 write them. Most older layouts differ in their header. */

export interface LayoutSpec {
  readonly tag: string;
  /**
   * The fields after the header, in the record's order, as `key:kind`; `debug-info.ts` has the kinds. Without a kind,
   * a field is metadata. `!` marks one that is written even when it is empty. Those after `|` may be absent.
   */
  readonly fields: string;
  /** The header's bits, other than the lowest, which says `distinct`, that give this layout's version. */
  readonly version?: number;
  /** The header bit that says that sizes and offsets are metadata and not numbers. */
  readonly sizeBit?: number;
  /** A header bit that is a field, and its key. */
  readonly flag?: readonly [number, string];
}

const TYPE_HEAD = 'tag:tag! name:string file line:number scope';
const TYPE_EXTENT = 'size:size align:number offset:size flags:flags';
const SCALAR_TYPE = 'tag:tag name:string size:size align:number encoding:encoding';

export const LOCATION_FIELDS = 'inlinedAt | isImplicitCode:bool atomGroup:number atomRank:number';

export const LAYOUTS: Readonly<Record<number, LayoutSpec>> = {
  7: { tag: 'DILocation', fields: `line:number! column:number scope:node! ${LOCATION_FIELDS}` },
  12: { tag: 'GenericDINode', fields: 'tag:tag! version:zero header:string | operands:rest' },
  13: { tag: 'DISubrange', version: 4, fields: 'count:bound lowerBound:bound upperBound:bound stride:bound' },
  14: { tag: 'DIEnumerator', version: 4, flag: [2, 'isUnsigned'], fields: 'bits:skip name:string! value:enumerator!' },
  15: {
    tag: 'DIBasicType',
    sizeBit: 2,
    fields: `${SCALAR_TYPE} | flags:flags num_extra_inhabitants:number dataSize:number`,
  },
  16: {
    tag: 'DIFile',
    fields: 'filename:string! directory:string! | checksumkind:checksum checksum:string source:string!',
  },
  17: {
    tag: 'DIDerivedType',
    sizeBit: 2,
    fields: `${TYPE_HEAD} baseType! ${TYPE_EXTENT} extraData | dwarfAddressSpace:plusOne annotations ptrAuth:signing`,
  },
  18: {
    tag: 'DICompositeType',
    version: 2,
    sizeBit: 4,
    fields: `${TYPE_HEAD} baseType ${TYPE_EXTENT} elements runtimeLang:language vtableHolder templateParams
      identifier:string | discriminator dataLocation associated allocated rank:bound annotations
      num_extra_inhabitants:number specification enumKind:unlessAllOnes! bitStride`,
  },
  19: { tag: 'DISubroutineType', version: 2, fields: 'flags:flags types! | cc:convention' },
  20: {
    tag: 'DICompileUnit',
    fields: `language:unitLanguage! file! producer:string isOptimized:bool! flags:string runtimeVersion:number!
      splitDebugFilename:string emissionKind:emission! enums retainedTypes subprograms:zero globals imports dwoId:number
      macros splitDebugInlining:unlessTrue! debugInfoForProfiling:bool nameTableKind:nameTable rangesBaseAddress:bool
      | sysroot:string sdk:string sourceLanguageVersion:number`,
  },
  21: {
    tag: 'DISubprogram',
    version: 6,
    fields: `scope! name:string linkageName:string file line:number type scopeLine:number containingType
      spFlags:subprogramFlags! virtualIndex:number flags:flags unit templateParams declaration retainedNodes
      thisAdjustment:signed thrownTypes | annotations targetFuncName:string keyInstructions:bool`,
  },
  22: { tag: 'DILexicalBlock', fields: 'scope! file line:number column:number' },
  23: { tag: 'DILexicalBlockFile', fields: 'scope! file discriminator:number!' },
  24: { tag: 'DINamespace', flag: [2, 'exportSymbols'], fields: 'scope! name:string' },
  25: { tag: 'DITemplateTypeParameter', fields: 'name:string type! | defaulted:bool' },
  26: { tag: 'DITemplateValueParameter', fields: 'tag:tag name:string type defaulted:bool value!' },
  27: {
    tag: 'DIGlobalVariable',
    version: 4,
    fields: `scope! name:string linkageName:string file line:number type isLocal:bool! isDefinition:bool! declaration
      templateParams align:number | annotations`,
  },
  28: {
    tag: 'DILocalVariable',
    version: 2,
    fields: 'scope! name:string file line:number type arg:number flags:flags align:number | annotations',
  },
  30: {
    tag: 'DIObjCProperty',
    fields: 'name:string file line:number setter:string getter:string attributes:number type',
  },
  31: { tag: 'DIImportedEntity', fields: 'tag:tag! scope! entity line:number name:string file | elements' },
  32: {
    tag: 'DIModule',
    fields: 'file scope! name:string! configMacros:string includePath:string apinotes:string line:number isDecl:bool',
  },
  33: { tag: 'DIMacro', fields: 'type:macro! line:number name:string! value:string' },
  34: { tag: 'DIMacroFile', fields: 'type:macro! line:number file! nodes' },
  37: { tag: 'DIGlobalVariableExpression', fields: 'var! expr!' },
  40: {
    tag: 'DILabel',
    flag: [2, 'isArtificial'],
    fields: 'scope! name:string! file! line:number! | column:number coroSuspendIdx:unlessAllOnes!',
  },
  41: {
    tag: 'DIStringType',
    sizeBit: 2,
    fields: `tag:tag name:string stringLength stringLengthExpression stringLocationExpression size:size align:number
      encoding:encoding`,
  },
  44: { tag: 'DICommonBlock', fields: 'scope! declaration name:string file line:number' },
  45: { tag: 'DIGenericSubrange', fields: 'count lowerBound upperBound stride' },
  47: { tag: 'DIAssignID', fields: '' },
  48: {
    tag: 'DISubrangeType',
    sizeBit: 2,
    fields: `name:string file line:number scope size:size align:number flags:flags baseType lowerBound upperBound
      stride bias`,
  },
  49: {
    tag: 'DIFixedPointType',
    sizeBit: 2,
    fields: `${SCALAR_TYPE} flags:flags kind:fixedPoint factor:signed numerator:sized denominator:sized`,
  },
};
