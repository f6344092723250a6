# The types, functions and names that every spec has, for the reference. A test compares them with the compiler's.

field types:
  u1, u2, u3, u4, u8: An unsigned integer of so many bytes. `le` or `be` can end the name, as in `u2be`.
  s1, s2, s3, s4, s8: A signed integer of so many bytes, in two's complement.
  f4, f8: An IEEE 754 float of so many bytes.
  b1, b2 ... b64: A bit field. `b1` is a bool. With a `shape`, `b1` to `b32` are unsigned packed samples.
  sb1 ... sb12 ... sb32: Signed samples of so many bits, packed without a spare bit. They need a `shape`.
  str: Text of a `size`.
  strz: Text that ends in NUL, with or without a `size`.
  int, decimal: A number that is spelled in `size` characters.
  integers, decimals: An array of numbers that are spelled as text.
  bytes: Plain bytes of a `size`. This is the default.
  data: Bytes that stay in the file until a codec needs them.
  payload: In the `frame` of a pointer table, the part that it surrounds.

member types:
  str: Text. This is the default.
  int, decimal, bool: A whole number, any number, or true or false.
  integers, decimals: An array of numbers that are spelled as text. In JSON it is an array.
  s1, u1, s2le, s2be, s4le, f4le: An array of binary samples, in base64 or hex. Any number type of a field will do.
  bytes: Bytes, in base64 or hex.
  data: Bytes that stay in the file until a codec needs them.
  file: The name of a file in the same folder, which stands for its bytes.

functions:
  len(x): [Anywhere, "Gives the length of a list, an array, a text or bytes."]
  min(a, b, ...), max(a, b, ...): [Anywhere, "Gives the least or the greatest of some numbers, or of one list."]
  sum(numbers): [Anywhere, Adds up a list of whole numbers.]
  abs(x), round(x): [Anywhere, "Gives the magnitude, or the nearest whole number."]
  present(x): [Anywhere, Says whether x has a value.]
  first(x, y, ...): [Anywhere, Gives the first of its arguments that has a value.]
  starts(text, prefix): [Anywhere, Says whether a text starts with another.]
  index(list, value): [Binding, "Says where a list first has a value, counting from 0."]
  join(" ", [a, b]): [Binding, "Joins the texts that are there, with a separator between them."]
  checksum(x, "name", ...):
    - Anywhere
    - Gives a [checksum](types.md#checksums) of an array, bytes or a text. Parameters are named, like `bits=16`.
  uid(), uuid(): ["Binding, on writing", Gives a fresh DICOM UID or a fresh UUID.]
  root(): ["`detect`", Gives the name of an XML file's root element.]
  has("path"):
    - "`detect`"
    - Says whether the start of XML, JSON or lines has something at a path, or a value, as in `has("device/model=A1")`.
  text(at, size): ["`detect`, `while`", Gives bytes of the file as text.]
  u1(at), u2(at), u4(at), u2le(at), u2be(at), u4le(at), u4be(at):
    - "`detect`, `while`, a quirk with `in`"
    - Gives the number at an offset in the file, or -1 past its end.
  offset(field), size(field): ["`derive`", "Gives where a field starts, or how many bytes it takes."]

names:
  _pos, _remaining: [Layout, "The offset in the file, and the bytes that are left in the region."]
  _index: ["Layout, `derive`, `write`", "The number of the item in its list, from 0."]
  _head: ["`detect`", The first 32 KiB of the file.]
  _extension: [A `weak` rule, "The extension of the file, like `.csv`."]
  _root: ["Binding, on reading; a member's `shape`", "The whole tree, as in `_root.header.rate`."]
  quirks.name: ["Binding, on reading", Whether that quirk applies.]
  options.name: ["Binding, on writing", The value of that write option. Reading has it too if a field is bound to it.]
  patient.id, rhythm.num_leads ...: ["Binding, on writing", "Any [path of the record or of a signal](record.md)."]
