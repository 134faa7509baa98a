/** Values that hold other values: constants, which hold globals, and metadata operands. Neither is ever mutated. */
import { asNode, asValue, type Metadata } from './metadata.ts';
import { Constant, MetadataOperand, type Value } from './values.ts';

export type ValueMap = (value: Value) => Value;

/** The values that a metadata operand describes: one, or those of a `DIArgList`. */
export function describedValues(operand: Value): Value[] {
  if (operand.kind !== 'metadata') return [];
  const list = asNode(operand.content);
  const items = list?.tag === 'DIArgList' ? list.values : [operand.content];
  return items.map(asValue).filter((value) => value !== undefined);
}

/** Maps the values that a metadata operand describes; the operand itself if none changes. */
export function mapDescribed(operand: MetadataOperand, map: ValueMap): MetadataOperand {
  const mapItem = (item: Metadata): Metadata => {
    const value = asValue(item);
    return value === undefined ? item : map(value);
  };
  const list = asNode(operand.content);
  if (list === undefined) {
    const content = mapItem(operand.content);
    return content === operand.content ? operand : new MetadataOperand(content);
  }
  if (list.tag !== 'DIArgList') return operand;
  const mapped = list.copy();
  mapped.values = list.values.map(mapItem);
  return new MetadataOperand(mapped);
}

/** Maps a global or a local, or those inside an operand; the operand itself if none changes. */
export function mapInside(value: Value, map: ValueMap): Value {
  if (value.kind === 'metadata') return mapDescribed(value, (inner) => mapInside(inner, map));
  if (value.kind !== 'constant') return map(value);
  if (value.isData) return value;
  const operands = value.operands.map((operand) => mapInside(operand, map));
  if (operands.every((operand, i) => operand === value.operands[i])) return value;
  return new Constant(value.type, value.form, value.text, operands, value.closer, value.inRange, value.elementType);
}
