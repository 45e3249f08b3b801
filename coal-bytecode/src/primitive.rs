//! The primitives: instructions without immediate operands that pop arguments of fixed kinds and
//! push one result. Each faults on an `any` argument that holds the wrong sort of value.

use crate::Kind;
use crate::version::check_table_line;

/// What running a primitive does besides giving a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing: the result depends on the arguments alone.
    Pure,
    /// It reads or changes the world outside the program.
    World,
}

macro_rules! primitives {
    ($($opcode:literal $since:literal $name:ident $mnemonic:literal ($($param:ident)*) -> $result:ident, $effect:ident, $doc:literal;)+) => {
        const _: () = { $(check_table_line($opcode, $since);)+ };

        /// An operation on numbers, strings, arrays or the world.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u8)]
        pub enum Primitive {
            $(#[doc = $doc] $name = $opcode,)+
        }

        impl Primitive {
            /// Every primitive, in the order of the opcodes.
            pub const ALL: &[Self] = &[$(Self::$name),+];

            /// The byte that stands for this primitive in a file.
            #[inline]
            pub const fn opcode(self) -> u8 {
                self as u8
            }

            pub(crate) fn from_opcode(opcode: u8) -> Option<Self> {
                match opcode {
                    $($opcode => Some(Self::$name),)+
                    _ => None,
                }
            }

            /// The first format version that has this primitive.
            pub(crate) const fn since(self) -> u32 {
                match self {
                    $(Self::$name => $since,)+
                }
            }

            /// The primitive with this name.
            pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
                match mnemonic {
                    $($mnemonic => Some(Self::$name),)+
                    _ => None,
                }
            }

            /// The name in a listing, and in the standard library's source.
            pub const fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$name => $mnemonic,)+
                }
            }

            /// The kinds of the arguments, first deepest on the stack.
            #[inline]
            pub const fn params(self) -> &'static [Kind] {
                match self {
                    $(Self::$name => &[$(Kind::$param),*],)+
                }
            }

            /// The kind of the result.
            #[inline]
            pub const fn result(self) -> Kind {
                match self {
                    $(Self::$name => Kind::$result,)+
                }
            }

            /// Whether the primitive touches the world.
            #[inline]
            pub const fn effect(self) -> Effect {
                match self {
                    $(Self::$name => Effect::$effect,)+
                }
            }

            #[cfg(test)]
            pub(crate) const fn description(self) -> &'static str {
                match self {
                    $(Self::$name => $doc,)+
                }
            }
        }
    };
}

// A line gives the opcode, the format version that added it, the two names, the kinds, the effect
// and the description.
primitives! {
    // Boxing. An `unbox` faults on a value that the matching `box` cannot have made.
    0x20 1 BoxI32 "box.i32" (I32) -> Any, Pure, "Tags an `i32`.";
    0x21 1 UnboxI32 "unbox.i32" (Any) -> I32, Pure, "Reads a boxed `i32`.";
    0x22 1 BoxI64 "box.i64" (I64) -> Any, Pure, "Tags an `i64`.";
    0x23 1 UnboxI64 "unbox.i64" (Any) -> I64, Pure, "Reads a boxed `i64`.";
    0x24 1 BoxF32 "box.f32" (F32) -> Any, Pure, "Tags an `f32`.";
    0x25 1 UnboxF32 "unbox.f32" (Any) -> F32, Pure, "Reads a boxed `f32`.";
    0x26 1 BoxF64 "box.f64" (F64) -> Any, Pure, "Tags an `f64`.";
    0x27 1 UnboxF64 "unbox.f64" (Any) -> F64, Pure, "Reads a boxed `f64`.";

    // Data.
    0x28 1 Tag "tag" (Any) -> I32, Pure, "The number of an atom or the tag of a block.";
    0x29 1 IsBlock "is_block" (Any) -> I32, Pure, "1 for a block and 0 for an atom.";

    // 32-bit integers, which wrap.
    0x2a 1 AddI32 "add.i32" (I32 I32) -> I32, Pure, "Sum.";
    0x2b 1 SubI32 "sub.i32" (I32 I32) -> I32, Pure, "Difference.";
    0x2c 1 MulI32 "mul.i32" (I32 I32) -> I32, Pure, "Product.";
    0x2d 1 DivI32 "div.i32" (I32 I32) -> I32, Pure, "Quotient, rounded toward zero; `x / 0` is 0.";
    0x2e 1 RemI32 "rem.i32" (I32 I32) -> I32, Pure, "Remainder of `div`; `x % 0` is `x`.";
    0x2f 1 AndI32 "and.i32" (I32 I32) -> I32, Pure, "Bitwise and.";
    0x30 1 OrI32 "or.i32" (I32 I32) -> I32, Pure, "Bitwise or.";
    0x31 1 XorI32 "xor.i32" (I32 I32) -> I32, Pure, "Bitwise exclusive or.";
    0x32 1 ShlI32 "shl.i32" (I32 I32) -> I32, Pure, "Shifts left by a count modulo 32.";
    0x33 1 ShrI32 "shr.i32" (I32 I32) -> I32, Pure, "Shifts right by a count modulo 32, keeping the sign.";
    0x34 1 UshrI32 "ushr.i32" (I32 I32) -> I32, Pure, "Shifts right by a count modulo 32, filling with zeros.";
    0x35 1 EqI32 "eq.i32" (I32 I32) -> I32, Pure, "Equal.";
    0x36 1 NeI32 "ne.i32" (I32 I32) -> I32, Pure, "Not equal.";
    0x37 1 LtI32 "lt.i32" (I32 I32) -> I32, Pure, "Less.";
    0x38 1 LeI32 "le.i32" (I32 I32) -> I32, Pure, "Less or equal.";

    // 64-bit integers, which wrap.
    0x39 1 AddI64 "add.i64" (I64 I64) -> I64, Pure, "Sum.";
    0x3a 1 SubI64 "sub.i64" (I64 I64) -> I64, Pure, "Difference.";
    0x3b 1 MulI64 "mul.i64" (I64 I64) -> I64, Pure, "Product.";
    0x3c 1 DivI64 "div.i64" (I64 I64) -> I64, Pure, "Quotient, rounded toward zero; `x / 0` is 0.";
    0x3d 1 RemI64 "rem.i64" (I64 I64) -> I64, Pure, "Remainder of `div`; `x % 0` is `x`.";
    0x3e 1 AndI64 "and.i64" (I64 I64) -> I64, Pure, "Bitwise and.";
    0x3f 1 OrI64 "or.i64" (I64 I64) -> I64, Pure, "Bitwise or.";
    0x40 1 XorI64 "xor.i64" (I64 I64) -> I64, Pure, "Bitwise exclusive or.";
    0x41 1 ShlI64 "shl.i64" (I64 I64) -> I64, Pure, "Shifts left by a count modulo 64.";
    0x42 1 ShrI64 "shr.i64" (I64 I64) -> I64, Pure, "Shifts right by a count modulo 64, keeping the sign.";
    0x43 1 UshrI64 "ushr.i64" (I64 I64) -> I64, Pure, "Shifts right by a count modulo 64, filling with zeros.";
    0x44 1 EqI64 "eq.i64" (I64 I64) -> I32, Pure, "Equal.";
    0x45 1 NeI64 "ne.i64" (I64 I64) -> I32, Pure, "Not equal.";
    0x46 1 LtI64 "lt.i64" (I64 I64) -> I32, Pure, "Less.";
    0x47 1 LeI64 "le.i64" (I64 I64) -> I32, Pure, "Less or equal.";

    // IEEE 754 binary32. A comparison with NaN gives 0.
    0x48 1 AddF32 "add.f32" (F32 F32) -> F32, Pure, "Sum.";
    0x49 1 SubF32 "sub.f32" (F32 F32) -> F32, Pure, "Difference.";
    0x4a 1 MulF32 "mul.f32" (F32 F32) -> F32, Pure, "Product.";
    0x4b 1 DivF32 "div.f32" (F32 F32) -> F32, Pure, "Quotient.";
    0x4c 1 NegF32 "neg.f32" (F32) -> F32, Pure, "Flips the sign.";
    0x4d 1 EqF32 "eq.f32" (F32 F32) -> I32, Pure, "Equal.";
    0x4e 1 LtF32 "lt.f32" (F32 F32) -> I32, Pure, "Less.";
    0x4f 1 LeF32 "le.f32" (F32 F32) -> I32, Pure, "Less or equal.";

    // IEEE 754 binary64. A comparison with NaN gives 0.
    0x50 1 AddF64 "add.f64" (F64 F64) -> F64, Pure, "Sum.";
    0x51 1 SubF64 "sub.f64" (F64 F64) -> F64, Pure, "Difference.";
    0x52 1 MulF64 "mul.f64" (F64 F64) -> F64, Pure, "Product.";
    0x53 1 DivF64 "div.f64" (F64 F64) -> F64, Pure, "Quotient.";
    0x54 1 NegF64 "neg.f64" (F64) -> F64, Pure, "Flips the sign.";
    0x55 1 EqF64 "eq.f64" (F64 F64) -> I32, Pure, "Equal.";
    0x56 1 LtF64 "lt.f64" (F64 F64) -> I32, Pure, "Less.";
    0x57 1 LeF64 "le.f64" (F64 F64) -> I32, Pure, "Less or equal.";

    // Integers of any size, which serve both `bignum` and `nat`.
    0x58 1 AddBig "add.big" (Any Any) -> Any, Pure, "Sum.";
    0x59 1 SubBig "sub.big" (Any Any) -> Any, Pure, "Difference.";
    0x5a 1 MulBig "mul.big" (Any Any) -> Any, Pure, "Product.";
    0x5b 1 DivBig "div.big" (Any Any) -> Any, Pure, "Quotient, rounded toward zero; `x / 0` is 0.";
    0x5c 1 RemBig "rem.big" (Any Any) -> Any, Pure, "Remainder of `div`; `x % 0` is `x`.";
    0x5d 1 PowBig "pow.big" (Any Any) -> Any, Pure, "The first to the power of the second, which must not be negative.";
    0x5e 1 GcdBig "gcd.big" (Any Any) -> Any, Pure, "Greatest common divisor, never negative.";
    0x5f 1 AndBig "and.big" (Any Any) -> Any, Pure, "Bitwise and, in two's complement.";
    0x60 1 OrBig "or.big" (Any Any) -> Any, Pure, "Bitwise or, in two's complement.";
    0x61 1 XorBig "xor.big" (Any Any) -> Any, Pure, "Bitwise exclusive or, in two's complement.";
    0x62 1 ShiftBig "shift.big" (Any I64) -> Any, Pure, "Multiplies by a power of two, which may be negative, and rounds down.";
    0x63 1 EqBig "eq.big" (Any Any) -> I32, Pure, "Equal.";
    0x64 1 LtBig "lt.big" (Any Any) -> I32, Pure, "Less.";
    0x65 1 LeBig "le.big" (Any Any) -> I32, Pure, "Less or equal.";
    0x66 1 SubNat "sub.nat" (Any Any) -> Any, Pure, "Difference, or zero where that would be negative.";

    // Conversions. To a narrower integer they wrap; from a float they truncate and saturate, and
    // NaN gives 0; to a float they round to nearest.
    0x67 1 I32ToI64 "i32.to.i64" (I32) -> I64, Pure, "`i32` to `i64`.";
    0x68 1 I32ToF32 "i32.to.f32" (I32) -> F32, Pure, "`i32` to `f32`.";
    0x69 1 I32ToF64 "i32.to.f64" (I32) -> F64, Pure, "`i32` to `f64`.";
    0x6a 1 I32ToBig "i32.to.big" (I32) -> Any, Pure, "`i32` to `big`.";
    0x6b 1 I64ToI32 "i64.to.i32" (I64) -> I32, Pure, "`i64` to `i32`.";
    0x6c 1 I64ToF32 "i64.to.f32" (I64) -> F32, Pure, "`i64` to `f32`.";
    0x6d 1 I64ToF64 "i64.to.f64" (I64) -> F64, Pure, "`i64` to `f64`.";
    0x6e 1 I64ToBig "i64.to.big" (I64) -> Any, Pure, "`i64` to `big`.";
    0x6f 1 F32ToF64 "f32.to.f64" (F32) -> F64, Pure, "`f32` to `f64`.";
    0x70 1 F64ToI32 "f64.to.i32" (F64) -> I32, Pure, "`f64` to `i32`.";
    0x71 1 F64ToI64 "f64.to.i64" (F64) -> I64, Pure, "`f64` to `i64`.";
    0x72 1 F64ToF32 "f64.to.f32" (F64) -> F32, Pure, "`f64` to `f32`.";
    0x73 1 F64ToBig "f64.to.big" (F64) -> Any, Pure, "`f64` to `big`. An infinity gives 0.";
    0x74 1 BigToI32 "big.to.i32" (Any) -> I32, Pure, "`big` to `i32`.";
    0x75 1 BigToI64 "big.to.i64" (Any) -> I64, Pure, "`big` to `i64`.";
    0x76 1 BigToF32 "big.to.f32" (Any) -> F32, Pure, "`big` to `f32`.";
    0x77 1 BigToF64 "big.to.f64" (Any) -> F64, Pure, "`big` to `f64`.";

    // Mathematics.
    0x78 1 SqrtF64 "sqrt.f64" (F64) -> F64, Pure, "Square root.";
    0x79 1 AbsF64 "abs.f64" (F64) -> F64, Pure, "Absolute value.";
    0x7a 1 FloorF64 "floor.f64" (F64) -> F64, Pure, "Rounds down.";
    0x7b 1 CeilF64 "ceil.f64" (F64) -> F64, Pure, "Rounds up.";
    0x7c 1 RoundF64 "round.f64" (F64) -> F64, Pure, "Rounds to nearest, halves away from zero.";
    0x7d 1 ExpF64 "exp.f64" (F64) -> F64, Pure, "e to a power.";
    0x7e 1 LogF64 "log.f64" (F64) -> F64, Pure, "Natural logarithm.";
    0x7f 1 Log2F64 "log2.f64" (F64) -> F64, Pure, "Logarithm to base 2.";
    0x80 1 Log10F64 "log10.f64" (F64) -> F64, Pure, "Logarithm to base 10.";
    0x81 1 SinF64 "sin.f64" (F64) -> F64, Pure, "Sine.";
    0x82 1 CosF64 "cos.f64" (F64) -> F64, Pure, "Cosine.";
    0x83 1 TanF64 "tan.f64" (F64) -> F64, Pure, "Tangent.";
    0x84 1 AsinF64 "asin.f64" (F64) -> F64, Pure, "Inverse sine.";
    0x85 1 AcosF64 "acos.f64" (F64) -> F64, Pure, "Inverse cosine.";
    0x86 1 AtanF64 "atan.f64" (F64) -> F64, Pure, "Inverse tangent.";
    0x87 1 Atan2F64 "atan2.f64" (F64 F64) -> F64, Pure, "The angle of the point with this y and x.";
    0x88 1 PowF64 "pow.f64" (F64 F64) -> F64, Pure, "The first to the power of the second.";
    0x89 1 RemF64 "rem.f64" (F64 F64) -> F64, Pure, "Remainder with the sign of the dividend.";

    // Strings. An offset counts UTF-8 bytes; one outside the string or inside a character faults.
    // A list is the atom 0, or a block with tag 1 of an element and a list.
    0x8a 1 StringAppend "string.append" (Any Any) -> Any, Pure, "One string after another.";
    0x8b 1 StringLength "string.length" (Any) -> I64, Pure, "The number of characters, in constant time.";
    0x8c 1 StringSize "string.size" (Any) -> I64, Pure, "The number of bytes, in constant time.";
    0x8d 1 StringCharAt "string.char_at" (Any I64) -> I32, Pure, "The character that starts at an offset.";
    0x8e 1 StringOffset "string.offset" (Any I64) -> I64, Pure, "The offset after a number of characters, kept within the string.";
    0x8f 1 StringSlice "string.slice" (Any I64 I64) -> Any, Pure, "The text from one offset up to another.";
    0x90 1 StringFind "string.find" (Any Any I64) -> I64, Pure, "Where the second string next starts in the first, from an offset on, or -1.";
    0x91 1 StringEq "string.eq" (Any Any) -> I32, Pure, "Equal.";
    0x92 1 StringCompare "string.compare" (Any Any) -> I32, Pure, "-1, 0 or 1, by code point.";
    0x93 1 StringFromChar "string.from_char" (I32) -> Any, Pure, "The string of one character; of U+FFFD for a number that is none.";
    0x94 1 StringFromChars "string.from_chars" (Any) -> Any, Pure, "The string of a list of characters.";
    0x95 1 StringJoin "string.join" (Any Any) -> Any, Pure, "A separator between the strings of a list.";
    0x96 1 StringUpper "string.upper" (Any) -> Any, Pure, "Unicode upper case.";
    0x97 1 StringLower "string.lower" (Any) -> Any, Pure, "Unicode lower case.";
    0x98 1 CharClass "char.class" (I32) -> I32, Pure, "The sum of 1 for a letter, 2 for upper case, 4 for lower case and 8 for a combining mark, by Unicode.";

    // Numbers as text. A `parse` gives a list of the number, which is empty for any other text.
    0x99 1 FormatI64 "format.i64" (I64) -> Any, Pure, "Decimal digits.";
    0x9a 1 FormatBig "format.big" (Any) -> Any, Pure, "Decimal digits.";
    0x9b 1 FormatFixed "format.fixed" (F64 I32) -> Any, Pure, "C's `%.*f`, with a precision from 0 to 100; `nan` has no sign.";
    0x9c 1 FormatGeneral "format.general" (F64 I32) -> Any, Pure, "C's `%.*g`, with a precision from 0 to 100; `nan` has no sign.";
    0x9d 1 FormatF32 "format.f32" (F32) -> Any, Pure, "The shortest text that reads back the same, with a point or an exponent.";
    0x9e 1 FormatF64 "format.f64" (F64) -> Any, Pure, "The shortest text that reads back the same, with a point or an exponent.";
    0x9f 1 ParseBig "parse.big" (Any) -> Any, Pure, "Reads an optional sign and decimal digits.";
    0xa0 1 ParseF32 "parse.f32" (Any) -> Any, Pure, "Reads a finite decimal number, with optional sign, fraction and exponent.";
    0xa1 1 ParseF64 "parse.f64" (Any) -> Any, Pure, "Reads a finite decimal number, with optional sign, fraction and exponent.";

    // Arrays. An index outside the array faults.
    0xa2 1 ArrayFromList "array.from_list" (Any) -> Any, Pure, "The array of a list's elements.";
    0xa3 1 ArrayLength "array.length" (Any) -> I64, Pure, "The number of elements.";
    0xa4 1 ArrayGet "array.get" (Any I64) -> Any, Pure, "The element at an index.";
    0xa5 1 ArrayWith "array.with" (Any I64 Any) -> Any, Pure, "The array with another element at an index. The given one stays as it is.";

    // The world. A file's status is 0 for success, 1 not found, 2 invalid input, 3 another failure
    // of the system, 4 out of memory and 5 unknown.
    0xa6 1 IoWrite "io.write" (Any) -> Any, World, "Writes a string to standard output, and gives the atom 0.";
    0xa7 1 IoWriteError "io.write_error" (Any) -> Any, World, "Writes a string to standard error, and gives the atom 0.";
    0xa8 1 IoReadLine "io.read_line" () -> Any, World, "A list of the next line of input without its ending; empty at the end.";
    0xa9 1 IoReadAll "io.read_all" () -> Any, World, "The rest of the input.";
    0xaa 1 IoReadFile "io.read_file" (Any) -> Any, World, "For a path, a block with tag 0 of a boxed status and the text.";
    0xab 1 IoWriteFile "io.write_file" (Any Any) -> I32, World, "Replaces the file at a path with a text, and gives the status.";
    0xac 1 IoAppendFile "io.append_file" (Any Any) -> I32, World, "Adds a text to the file at a path, and gives the status.";
    0xad 1 IoRandom "io.random" () -> F64, World, "A number from 0 up to 1.";
    0xae 1 SystemArguments "system.arguments" () -> Any, World, "The list of the program's arguments.";
    0xaf 1 SystemEnvironment "system.environment" (Any) -> Any, World, "A list of a variable's value; empty if it is not set.";
    0xb0 1 SystemTime "system.time" () -> F64, World, "Seconds since 1970.";
    0xb1 1 SystemClock "system.clock" () -> F64, World, "Seconds since the program started.";
    0xb2 1 SystemExit "system.exit" (I32) -> Any, World, "Ends the program with a status.";

    // Text as people save it.
    0xb3 1 IoReadText "io.read_text" () -> Any, World, "A status and a text, as from `io.read_text_file`, for the rest of the input.";
    0xb4 1 IoReadTextFile "io.read_text_file" (Any) -> Any, World, "Like `io.read_file`, but follows and drops a byte-order mark, refuses NUL, and ends lines with LF.";
    0xb5 1 StringNormalize "string.normalize" (Any) -> Any, Pure, "Unicode's stream-safe normal form C.";

    // What a `?` in the source becomes. It has nothing to do with the instruction `hole`.
    0xb6 2 Unfinished "unfinished" (Any) -> Any, World, "Faults, with a string that names the part of the program that is not written yet.";

    // Arrays that change in place. A `set` or a `pop` may reuse the array that it is given, unless that
    // has been shared. A `get` or `set` with a kind unboxes or boxes the element; `u8` keeps 8 bits.
    0xb7 2 ArrayReplicate "array.replicate" (I64 Any I32) -> Any, Pure, "So many copies of a value, stored in a layout: 0 for values, 1 to 4 for `u8`, `i32`, `i64` and `f64`, or 5 for rows.";
    0xb8 2 ArrayHas "array.has" (Any I64) -> I32, Pure, "Whether an index is within the array.";
    0xb9 2 ArrayShare "array.share" (Any) -> Any, Pure, "The same value. If it is an array, no later change to it shows in this version.";
    0xba 2 ArrayPop "array.pop" (Any) -> Any, Pure, "The array without its last element. Faults if it has none.";
    0xbb 2 ArraySet "array.set" (Any I64 Any) -> Any, Pure, "The array with another element at an index, or with one more if the index is its length.";
    0xbc 2 ArraySetU8 "array.set.u8" (Any I64 I32) -> Any, Pure, "`array.set` for an element of this kind.";
    0xbd 2 ArraySetI32 "array.set.i32" (Any I64 I32) -> Any, Pure, "`array.set` for an element of this kind.";
    0xbe 2 ArraySetI64 "array.set.i64" (Any I64 I64) -> Any, Pure, "`array.set` for an element of this kind.";
    0xbf 2 ArraySetF64 "array.set.f64" (Any I64 F64) -> Any, Pure, "`array.set` for an element of this kind.";
    0xc0 2 ArrayGetU8 "array.get.u8" (Any I64) -> I32, Pure, "`array.get` for an element of this kind.";
    0xc1 2 ArrayGetI32 "array.get.i32" (Any I64) -> I32, Pure, "`array.get` for an element of this kind.";
    0xc2 2 ArrayGetI64 "array.get.i64" (Any I64) -> I64, Pure, "`array.get` for an element of this kind.";
    0xc3 2 ArrayGetF64 "array.get.f64" (Any I64) -> F64, Pure, "`array.get` for an element of this kind.";
    0xc4 2 BigClampI64 "big.clamp.i64" (Any) -> I64, Pure, "The `i64` that is nearest to a `big`.";

    // Arrays of arrays, whose rows may change in place too. Every other way of moving a row into or
    // out of this layout shares it.
    0xc5 2 ArrayGetRow "array.get.row" (Any I64) -> Any, Pure, "`array.get` for the layout of rows.";
    0xc6 2 ArraySetRow "array.set.row" (Any I64 Any) -> Any, Pure, "`array.set` for the layout of rows.";
    0xc7 2 ArrayShareRow "array.share.row" (Any Any) -> Any, Pure, "The first value, which is shared if the second array has been.";

    // Hashing. The results are the same on every machine.
    0xc8 2 StringHash "string.hash" (Any) -> I64, Pure, "Version 3 of rapidhash, with the seed 0, of the UTF-8 bytes.";
    0xc9 2 BitsF64 "bits.f64" (F64) -> I64, Pure, "The number's IEEE 754 bits. Every NaN gives `0x7ff8000000000000`.";

    // Waiting, terminals and time zones. A stream is 0 for input, 1 for output or 2 for errors.
    0xca 3 IoFlush "io.flush" () -> Any, World, "Delivers the output so far, and gives the atom 0.";
    0xcb 3 SystemSleep "system.sleep" (F64) -> Any, World, "Delivers the output, waits for some seconds, and gives the atom 0.";
    0xcc 3 TerminalDescribe "terminal.describe" (I32) -> Any, World, "If the stream is a terminal, a list of one block with tag 0 of four atoms: its columns, its rows, and whether it takes control sequences and colours.";
    0xcd 3 TerminalChange "terminal.change" (I32) -> Any, World, "Gives the atom 0. With 0 it undoes all changes, with 1 and 2 hides and shows the cursor, with 3 and 4 enters and leaves the alternate screen, and with 5 and 6 announces colours on the output and on the errors.";
    0xce 3 TerminalReadKey "terminal.read_key" (F64) -> Any, World, "Waits for up to some seconds, and gives a block with tag 0 of an atom and a string: 0 and what a key sends, 1 if none came, 2 at the end of the input, or 3 if the screen must be drawn again.";
    0xcf 3 TimeZone "time.zone" (Any) -> Any, World, "For the zone with a name, or the local one for the empty string, a block with tag 0 of its name and a list of its periods up to the year 2601. Each is a block with tag 0 of a boxed `i64` for its first second, an atom for its offset, an atom for summer time, and its abbreviation. A failure has its cause and no periods.";

    // Bytes. A slice is a block with tag 0 of the newest version of an array in the layout `u8`, a
    // boxed `i64` start and a boxed `i64` size. A notation is 0 for UTF-8, 1 for that with U+FFFD, 2 for
    // a saved text, 3 for a file's name, 4 for Latin-1, 5 for hex, 6 for base64 and 7 for that of URLs.
    0xd0 3 BytesFromText "bytes.from_text" (Any I32) -> Any, Pure, "For a string in a notation, a block with tag 0 of its slice, or with tag 1 of a complaint.";
    0xd1 3 BytesToText "bytes.to_text" (Any I32) -> Any, Pure, "For a slice, a block with tag 0 of its string in a notation, or with tag 1 of a complaint.";
    0xd2 3 BytesJoin "bytes.join" (Any) -> Any, Pure, "The slices of a list as one. It may share the storage of the first one's array, unless that has been shared.";
    0xd3 3 BytesCompare "bytes.compare" (Any Any) -> I32, Pure, "-1, 0 or 1, by the first byte in which two slices differ.";
    0xd4 3 BytesFind "bytes.find" (Any Any) -> I64, Pure, "Where the second slice first starts in the first, or -1.";
    0xd5 3 IoReadBytes "io.read_bytes" (I64) -> Any, World, "A slice of so many bytes of input, or of fewer at its end.";
    0xd6 3 IoWriteBytes "io.write_bytes" (Any I32) -> Any, World, "Writes a slice to standard output for 0, or else to standard error, and gives the atom 0.";

    // Files and commands. Each gives a block with tag 0 of what is described, or with tag 1 of an error's
    // kind and words. Kinds are atoms, numbered as the constructors of `File.ErrorKind` and `File.Kind`.
    0xd7 3 FileRead "file.read" (Any I32) -> Any, World, "The file at a path: a slice for 0, or else its text.";
    0xd8 3 FileWrite "file.write" (Any Any I32) -> Any, World, "The atom 0. Replaces the file at a path with a slice for 0, or else adds to it.";
    0xd9 3 FileOpen "file.open" (Any) -> Any, World, "A boxed `i64` that stands for the file at a path, until its end or an error closes it.";
    0xda 3 FileReadLine "file.read_line" (I64) -> Any, World, "A list of the next line of an open file; empty at the end.";
    0xdb 3 FileList "file.list" (Any) -> Any, World, "A folder's entries, sorted: a list of blocks with tag 0 of a name and a kind.";
    0xdc 3 FileInfo "file.info" (Any I32) -> Any, World, "A block with tag 0 of a path's kind, size, time and permissions. For 0, a link is not followed.";
    0xdd 3 FileChange "file.change" (Any Any I32) -> Any, World, "The atom 0. For 0 to 2, makes a folder, removes, or removes a tree; for 3 to 5, renames, copies or links to a second path; for 6, sets boxed permissions.";
    0xde 3 FileLocate "file.locate" (Any I32) -> Any, World, "For 0 to 3, a path resolved, a link's target, the current folder, or a new temporary folder.";
    0xdf 3 CommandRun "command.run" (Any Any I32) -> Any, World, "A block with tag 0 of a program's status, output and errors. It takes a block of lists of the arguments, folder, variables and input, and the sum of 1 to share the streams and 2 to clear the environment.";

    // Text as it looks.
    0xe0 3 StringWidth "string.width" (Any) -> I64, Pure, "The columns that the graphemes take in a terminal. Control characters take none.";
    0xe1 3 StringGraphemeEnd "string.grapheme_end" (Any I64) -> I64, Pure, "The end of the extended grapheme cluster that starts at an offset.";

    // Regular expressions, each given as its text. Searching with one that is refused faults.
    0xe2 3 RegexCheck "regex.check" (Any) -> Any, Pure, "A block with tag 0 of why an expression is refused, or the empty string, and the list of its groups' names.";
    0xe3 3 RegexTest "regex.test" (Any Any) -> I32, Pure, "Whether an expression matches somewhere in a text.";
    0xe4 3 RegexFind "regex.find" (Any Any I64) -> Any, Pure, "An array of `i64` with the start and the end of each match in a text, up to a number of matches.";
    0xe5 3 RegexGroups "regex.groups" (Any Any I64) -> Any, Pure, "Like `regex.find`, with the offsets of its groups after each match's own. They are -1 for a group that took no part.";

    // Documents. Each gives a block with tag 0 of what it has read, or else one with tag 1 of a block
    // with tag 0 of a line, a column and a reason.
    0xe6 3 JsonParse "json.parse" (Any) -> Any, Pure, "Reads JSON. Null is the atom 0; the tags 1 to 6 hold a boxed truth value, a `big`, a boxed `f64`, a string, an array, and a list of pairs.";
    0xe7 3 CsvParse "csv.parse" (Any I32 I32) -> Any, Pure, "Reads CSV with a separator, as a list of lists of strings. Unless the last argument is 0, each row is paired with its line.";
}
