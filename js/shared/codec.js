// Messages as JSON plus one binary buffer. wire/codec.py is the other half.

const TYPES = {
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  f4: Float32Array,
  f8: Float64Array,
};
const ALIGNMENT = 8;

/**
 * Puts typed arrays in place of a message's references into its buffer.
 * @param {any} body
 * @param {ArrayBufferView | ArrayBuffer} [buffer] Hosts differ in which kind they deliver.
 * @returns {any}
 */
export function unpack(body, buffer = new ArrayBuffer(0)) {
  let bytes = ArrayBuffer.isView(buffer)
    ? new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength)
    : new Uint8Array(buffer);
  if (bytes.byteOffset % ALIGNMENT) bytes = bytes.slice();
  const memory = /** @type {ArrayBuffer} */ (bytes.buffer);

  /** @type {(value: any) => any} */
  const visit = (value) => {
    if (value === null || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value)) return value.map(visit);
    if ("$array" in value) {
      const Type = TYPES[/** @type {keyof typeof TYPES} */ (value.$array)];
      return new Type(memory, bytes.byteOffset + value.offset, value.length);
    }
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item)]));
  };
  return visit(body);
}
