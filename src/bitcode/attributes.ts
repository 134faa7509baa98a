import {
  type Attribute,
  type Attributes,
  attribute,
  groupReference,
  NO_ATTRIBUTES,
  stringAttribute,
  typeAttribute,
} from '../ir/attributes.ts';
import type { Type } from '../ir/types.ts';
import { integerAttributeText } from './attribute-values.ts';
import { Entry } from './bitstream.ts';
import { readRange } from './numbers.ts';
import type { Reader } from './state.ts';
import { upgradeFunctionAttributes } from './upgrades.ts';

/** The attributes of one place: the function, its result or a parameter. */
export interface AttributeSet {
  readonly place: number;
  readonly attributes: Attributes;
}

export interface AttributeList {
  /** As one group. */
  ofFunction: Attributes;
  ofResult: Attributes;
  readonly ofParameters: Map<number, Attributes>;
}

const FUNCTION_PLACE = 0xffffffff;
const RESULT_PLACE = 0;
const LIST_RECORD = 2;
const SET_RECORD = 3;

const enum Form {
  Word = 0,
  Integer = 1,
  Key = 3,
  KeyAndValue = 4,
  MissingType = 5,
  Type = 6,
  Range = 7,
  Ranges = 8,
}

/** By number, from 1, ten to a line. */
const NAMES = `align alwaysinline byval inlinehint inreg minsize naked nest noalias nobuiltin \
nocapture noduplicate noimplicitfloat noinline nonlazybind noredzone noreturn nounwind optsize readnone \
readonly returned returns_twice signext alignstack ssp sspreq sspstrong sret sanitize_address \
sanitize_thread sanitize_memory uwtable zeroext builtin cold optnone inalloca nonnull jumptable \
dereferenceable dereferenceable_or_null convergent safestack argmemonly swiftself swifterror norecurse \
inaccessiblememonly inaccessiblemem_or_argmemonly \
allocsize writeonly speculatable strictfp sanitize_hwaddress nocf_check optforfuzzing shadowcallstack \
speculative_load_hardening immarg \
willreturn nofree nosync sanitize_memtag preallocated nomerge null_pointer_is_valid noundef byref mustprogress \
nocallback hot noprofile vscale_range swiftasync nosanitize_coverage elementtype disable_sanitizer_instrumentation \
nosanitize_bounds allocalign \
allocptr allockind presplitcoroutine fn_ret_thunk_extern skipprofile memory nofpclass optdebug writable \
coro_only_destroy_when_complete \
dead_on_unwind range sanitize_numerical_stability initializes hybrid_patchable sanitize_realtime \
sanitize_realtime_blocking coro_elide_safe noext nodivergencesource \
sanitize_type captures dead_on_return sanitize_alloc_token nocreateundeforpoison`.split(' ');

/** Old releases leave the type of these to the pointer. */
const IMPLIES_TYPE = ['byval', 'sret', 'inalloca'];

const EMPTY_LIST: AttributeList = { ofFunction: NO_ATTRIBUTES, ofResult: NO_ATTRIBUTES, ofParameters: new Map() };

export function readAttributeSets(r: Reader): void {
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code !== SET_RECORD) r.unsupported(`attribute group record ${code}`);
    r.checkLength(2, Infinity, 'an attribute group');
    const place = r.fields[1];
    const attributes: Attribute[] = [];
    let at = 2;
    while (at < r.length) at = readAttribute(r, at, attributes, place === FUNCTION_PLACE);
    r.checkLength(at, at, 'an attribute group');
    const upgraded = place === FUNCTION_PLACE ? upgradeFunctionAttributes(attributes, r.major) : attributes;
    r.attributeSets.set(r.fields[0], { place, attributes: upgraded });
  }
}

function endOfString(r: Reader, start: number): number {
  const end = r.fields.indexOf(0, start);
  return end < 0 ? r.length + 1 : end;
}

/** Gives the index of the next attribute. */
function readAttribute(r: Reader, start: number, found: Attribute[], isInGroup: boolean): number {
  const form = r.fields[start];
  if (form === Form.Key || form === Form.KeyAndValue) {
    const keyEnd = endOfString(r, start + 1);
    const end = form === Form.Key ? keyEnd : endOfString(r, keyEnd + 1);
    found.push(stringAttribute(r.text(start + 1, keyEnd), form === Form.Key ? '' : r.text(keyEnd + 1, end)));
    return end + 1;
  }
  const name = NAMES[r.fields[start + 1] - 1] ?? r.unsupported(`attribute ${r.fields[start + 1]}`);
  const at = start + 2;
  switch (form) {
    case Form.Word:
    case Form.MissingType:
      found.push(attribute(name));
      return at;
    case Form.Integer:
      found.push(attribute(name, integerAttributeText(r, name, at, isInGroup)));
      return at + 1;
    case Form.Type:
      found.push(typeAttribute(name, r.type(r.fields[at])));
      return at + 1;
    case Form.Range: {
      const { text, end } = readRange(r, at + 1, r.fields[at]);
      found.push(attribute(name, `${name}(i${r.fields[at]} ${text})`));
      return end;
    }
    case Form.Ranges: {
      const ranges: string[] = [];
      let next = at + 2;
      while (ranges.length < r.fields[at]) {
        const { text, end } = readRange(r, next, r.fields[at + 1]);
        ranges.push(`(${text})`);
        next = end;
      }
      found.push(attribute(name, `${name}(${ranges.join(', ')})`));
      return next;
    }
    default:
      return r.unsupported(`attribute form ${form}`);
  }
}

export function readAttributeLists(r: Reader): void {
  r.enterBlock();
  for (let code = r.nextRecord(); code !== Entry.End; code = r.nextRecord()) {
    if (code !== LIST_RECORD) r.unsupported(`attribute list record ${code}`);
    const list: AttributeList = { ofFunction: NO_ATTRIBUTES, ofResult: NO_ATTRIBUTES, ofParameters: new Map() };
    const places = new Set<number>();
    for (let i = 0; i < r.length; i++) {
      const { place, attributes } = r.attributeSets.get(r.fields[i]) ?? r.damaged('an attribute group is not defined');
      if (places.has(place)) r.unsupported('two attribute groups for one place');
      places.add(place);
      if (place === FUNCTION_PLACE) list.ofFunction = [groupReference({ attributes })];
      else if (place === RESULT_PLACE) list.ofResult = attributes;
      else list.ofParameters.set(place - 1, attributes);
    }
    r.attributeLists.push(list);
  }
}

/** Lists count from 1; 0 is the empty one. */
export function attributeList(r: Reader, id: number): AttributeList {
  return id === 0 ? EMPTY_LIST : (r.attributeLists[id - 1] ?? r.damaged('an attribute list is not defined'));
}

/** What a parameter of a function type was written to point to. */
export function parameterPointee(r: Reader, signatureId: number, index: number): Type | undefined {
  const pointee = r.pointees.get(r.parameterTypes.get(signatureId)?.[index] ?? -1);
  return pointee === undefined ? undefined : r.type(pointee);
}

function lacksType(entry: Attribute): boolean {
  return entry.type === undefined && entry.text === entry.name && IMPLIES_TYPE.includes(entry.name);
}

/** The attributes of a parameter or argument of `type`, in a function or call whose type has `signatureId`. */
export function parameterAttributes(
  r: Reader,
  list: AttributeList,
  signatureId: number,
  index: number,
  type: Type,
): Attributes {
  const attributes = list.ofParameters.get(index);
  if (attributes === undefined || !attributes.some(lacksType)) return attributes ?? NO_ATTRIBUTES;
  const pointee = type.element ?? parameterPointee(r, signatureId, index) ?? r.unsupported("'byval' without a type");
  return attributes.map((entry) => (lacksType(entry) ? typeAttribute(entry.name, pointee) : entry));
}
