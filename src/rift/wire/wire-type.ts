/** The type codes of Thrift's binary protocol. `string` also stands for binary. */
export const WireType = {
  bool: 2,
  i8: 3,
  double: 4,
  i16: 6,
  i32: 8,
  i64: 10,
  string: 11,
  struct: 12,
  map: 13,
  set: 14,
  list: 15,
  uuid: 16,
} as const;

/** Takes the place of a field's type at the end of a struct. */
export const STOP = 0;
