//! The primitives: instructions without immediate operands that pop arguments of fixed kinds and
//! push one result. Each faults on an `any` argument that holds the wrong sort of value.

use crate::Kind;

/// What running a primitive does besides giving a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing: the result depends on the arguments alone.
    Pure,
    /// It reads or changes the world outside the program.
    World,
}

macro_rules! primitives {
    ($($opcode:literal $name:ident $mnemonic:literal ($($param:ident)*) -> $result:ident, $effect:ident, $doc:literal;)+) => {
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

primitives! {
    // Boxing. An `unbox` faults on a value that the matching `box` cannot have made.
    0x20 BoxI32 "box.i32" (I32) -> Any, Pure, "Tags an `i32`.";
    0x21 UnboxI32 "unbox.i32" (Any) -> I32, Pure, "Reads a boxed `i32`.";
    0x22 BoxI64 "box.i64" (I64) -> Any, Pure, "Tags an `i64`.";
    0x23 UnboxI64 "unbox.i64" (Any) -> I64, Pure, "Reads a boxed `i64`.";
    0x24 BoxF32 "box.f32" (F32) -> Any, Pure, "Tags an `f32`.";
    0x25 UnboxF32 "unbox.f32" (Any) -> F32, Pure, "Reads a boxed `f32`.";
    0x26 BoxF64 "box.f64" (F64) -> Any, Pure, "Tags an `f64`.";
    0x27 UnboxF64 "unbox.f64" (Any) -> F64, Pure, "Reads a boxed `f64`.";

    // Data.
    0x28 Tag "tag" (Any) -> I32, Pure, "The number of an atom or the tag of a block.";
    0x29 IsBlock "is_block" (Any) -> I32, Pure, "1 for a block and 0 for an atom.";

    // 32-bit integers, which wrap.
    0x2a AddI32 "add.i32" (I32 I32) -> I32, Pure, "Sum.";
    0x2b SubI32 "sub.i32" (I32 I32) -> I32, Pure, "Difference.";
    0x2c MulI32 "mul.i32" (I32 I32) -> I32, Pure, "Product.";
    0x2d DivI32 "div.i32" (I32 I32) -> I32, Pure, "Quotient, rounded toward zero; `x / 0` is 0.";
    0x2e RemI32 "rem.i32" (I32 I32) -> I32, Pure, "Remainder of `div`; `x % 0` is `x`.";
    0x2f AndI32 "and.i32" (I32 I32) -> I32, Pure, "Bitwise and.";
    0x30 OrI32 "or.i32" (I32 I32) -> I32, Pure, "Bitwise or.";
    0x31 XorI32 "xor.i32" (I32 I32) -> I32, Pure, "Bitwise exclusive or.";
    0x32 ShlI32 "shl.i32" (I32 I32) -> I32, Pure, "Shifts left by a count modulo 32.";
    0x33 ShrI32 "shr.i32" (I32 I32) -> I32, Pure, "Shifts right by a count modulo 32, keeping the sign.";
    0x34 UshrI32 "ushr.i32" (I32 I32) -> I32, Pure, "Shifts right by a count modulo 32, filling with zeros.";
    0x35 EqI32 "eq.i32" (I32 I32) -> I32, Pure, "Equal.";
    0x36 NeI32 "ne.i32" (I32 I32) -> I32, Pure, "Not equal.";
    0x37 LtI32 "lt.i32" (I32 I32) -> I32, Pure, "Less.";
    0x38 LeI32 "le.i32" (I32 I32) -> I32, Pure, "Less or equal.";

    // 64-bit integers, which wrap.
    0x39 AddI64 "add.i64" (I64 I64) -> I64, Pure, "Sum.";
    0x3a SubI64 "sub.i64" (I64 I64) -> I64, Pure, "Difference.";
    0x3b MulI64 "mul.i64" (I64 I64) -> I64, Pure, "Product.";
    0x3c DivI64 "div.i64" (I64 I64) -> I64, Pure, "Quotient, rounded toward zero; `x / 0` is 0.";
    0x3d RemI64 "rem.i64" (I64 I64) -> I64, Pure, "Remainder of `div`; `x % 0` is `x`.";
    0x3e AndI64 "and.i64" (I64 I64) -> I64, Pure, "Bitwise and.";
    0x3f OrI64 "or.i64" (I64 I64) -> I64, Pure, "Bitwise or.";
    0x40 XorI64 "xor.i64" (I64 I64) -> I64, Pure, "Bitwise exclusive or.";
    0x41 ShlI64 "shl.i64" (I64 I64) -> I64, Pure, "Shifts left by a count modulo 64.";
    0x42 ShrI64 "shr.i64" (I64 I64) -> I64, Pure, "Shifts right by a count modulo 64, keeping the sign.";
    0x43 UshrI64 "ushr.i64" (I64 I64) -> I64, Pure, "Shifts right by a count modulo 64, filling with zeros.";
    0x44 EqI64 "eq.i64" (I64 I64) -> I32, Pure, "Equal.";
    0x45 NeI64 "ne.i64" (I64 I64) -> I32, Pure, "Not equal.";
    0x46 LtI64 "lt.i64" (I64 I64) -> I32, Pure, "Less.";
    0x47 LeI64 "le.i64" (I64 I64) -> I32, Pure, "Less or equal.";

    // IEEE 754 binary32. A comparison with NaN gives 0.
    0x48 AddF32 "add.f32" (F32 F32) -> F32, Pure, "Sum.";
    0x49 SubF32 "sub.f32" (F32 F32) -> F32, Pure, "Difference.";
    0x4a MulF32 "mul.f32" (F32 F32) -> F32, Pure, "Product.";
    0x4b DivF32 "div.f32" (F32 F32) -> F32, Pure, "Quotient.";
    0x4c NegF32 "neg.f32" (F32) -> F32, Pure, "Flips the sign.";
    0x4d EqF32 "eq.f32" (F32 F32) -> I32, Pure, "Equal.";
    0x4e LtF32 "lt.f32" (F32 F32) -> I32, Pure, "Less.";
    0x4f LeF32 "le.f32" (F32 F32) -> I32, Pure, "Less or equal.";

    // IEEE 754 binary64. A comparison with NaN gives 0.
    0x50 AddF64 "add.f64" (F64 F64) -> F64, Pure, "Sum.";
    0x51 SubF64 "sub.f64" (F64 F64) -> F64, Pure, "Difference.";
    0x52 MulF64 "mul.f64" (F64 F64) -> F64, Pure, "Product.";
    0x53 DivF64 "div.f64" (F64 F64) -> F64, Pure, "Quotient.";
    0x54 NegF64 "neg.f64" (F64) -> F64, Pure, "Flips the sign.";
    0x55 EqF64 "eq.f64" (F64 F64) -> I32, Pure, "Equal.";
    0x56 LtF64 "lt.f64" (F64 F64) -> I32, Pure, "Less.";
    0x57 LeF64 "le.f64" (F64 F64) -> I32, Pure, "Less or equal.";

    // Integers of any size, which serve both `bignum` and `nat`.
    0x58 AddBig "add.big" (Any Any) -> Any, Pure, "Sum.";
    0x59 SubBig "sub.big" (Any Any) -> Any, Pure, "Difference.";
    0x5a MulBig "mul.big" (Any Any) -> Any, Pure, "Product.";
    0x5b DivBig "div.big" (Any Any) -> Any, Pure, "Quotient, rounded toward zero; `x / 0` is 0.";
    0x5c RemBig "rem.big" (Any Any) -> Any, Pure, "Remainder of `div`; `x % 0` is `x`.";
    0x5d PowBig "pow.big" (Any Any) -> Any, Pure, "The first to the power of the second, which must not be negative.";
    0x5e GcdBig "gcd.big" (Any Any) -> Any, Pure, "Greatest common divisor, never negative.";
    0x5f AndBig "and.big" (Any Any) -> Any, Pure, "Bitwise and, in two's complement.";
    0x60 OrBig "or.big" (Any Any) -> Any, Pure, "Bitwise or, in two's complement.";
    0x61 XorBig "xor.big" (Any Any) -> Any, Pure, "Bitwise exclusive or, in two's complement.";
    0x62 ShiftBig "shift.big" (Any I64) -> Any, Pure, "Multiplies by a power of two, which may be negative, and rounds down.";
    0x63 EqBig "eq.big" (Any Any) -> I32, Pure, "Equal.";
    0x64 LtBig "lt.big" (Any Any) -> I32, Pure, "Less.";
    0x65 LeBig "le.big" (Any Any) -> I32, Pure, "Less or equal.";
    0x66 SubNat "sub.nat" (Any Any) -> Any, Pure, "Difference, or zero where that would be negative.";

    // Conversions. To a narrower integer they wrap; from a float they truncate and saturate, and
    // NaN gives 0; to a float they round to nearest.
    0x67 I32ToI64 "i32.to.i64" (I32) -> I64, Pure, "`i32` to `i64`.";
    0x68 I32ToF32 "i32.to.f32" (I32) -> F32, Pure, "`i32` to `f32`.";
    0x69 I32ToF64 "i32.to.f64" (I32) -> F64, Pure, "`i32` to `f64`.";
    0x6a I32ToBig "i32.to.big" (I32) -> Any, Pure, "`i32` to `big`.";
    0x6b I64ToI32 "i64.to.i32" (I64) -> I32, Pure, "`i64` to `i32`.";
    0x6c I64ToF32 "i64.to.f32" (I64) -> F32, Pure, "`i64` to `f32`.";
    0x6d I64ToF64 "i64.to.f64" (I64) -> F64, Pure, "`i64` to `f64`.";
    0x6e I64ToBig "i64.to.big" (I64) -> Any, Pure, "`i64` to `big`.";
    0x6f F32ToF64 "f32.to.f64" (F32) -> F64, Pure, "`f32` to `f64`.";
    0x70 F64ToI32 "f64.to.i32" (F64) -> I32, Pure, "`f64` to `i32`.";
    0x71 F64ToI64 "f64.to.i64" (F64) -> I64, Pure, "`f64` to `i64`.";
    0x72 F64ToF32 "f64.to.f32" (F64) -> F32, Pure, "`f64` to `f32`.";
    0x73 F64ToBig "f64.to.big" (F64) -> Any, Pure, "`f64` to `big`. An infinity gives 0.";
    0x74 BigToI32 "big.to.i32" (Any) -> I32, Pure, "`big` to `i32`.";
    0x75 BigToI64 "big.to.i64" (Any) -> I64, Pure, "`big` to `i64`.";
    0x76 BigToF32 "big.to.f32" (Any) -> F32, Pure, "`big` to `f32`.";
    0x77 BigToF64 "big.to.f64" (Any) -> F64, Pure, "`big` to `f64`.";

    // Mathematics.
    0x78 SqrtF64 "sqrt.f64" (F64) -> F64, Pure, "Square root.";
    0x79 AbsF64 "abs.f64" (F64) -> F64, Pure, "Absolute value.";
    0x7a FloorF64 "floor.f64" (F64) -> F64, Pure, "Rounds down.";
    0x7b CeilF64 "ceil.f64" (F64) -> F64, Pure, "Rounds up.";
    0x7c RoundF64 "round.f64" (F64) -> F64, Pure, "Rounds to nearest, halves away from zero.";
    0x7d ExpF64 "exp.f64" (F64) -> F64, Pure, "e to a power.";
    0x7e LogF64 "log.f64" (F64) -> F64, Pure, "Natural logarithm.";
    0x7f Log2F64 "log2.f64" (F64) -> F64, Pure, "Logarithm to base 2.";
    0x80 Log10F64 "log10.f64" (F64) -> F64, Pure, "Logarithm to base 10.";
    0x81 SinF64 "sin.f64" (F64) -> F64, Pure, "Sine.";
    0x82 CosF64 "cos.f64" (F64) -> F64, Pure, "Cosine.";
    0x83 TanF64 "tan.f64" (F64) -> F64, Pure, "Tangent.";
    0x84 AsinF64 "asin.f64" (F64) -> F64, Pure, "Inverse sine.";
    0x85 AcosF64 "acos.f64" (F64) -> F64, Pure, "Inverse cosine.";
    0x86 AtanF64 "atan.f64" (F64) -> F64, Pure, "Inverse tangent.";
    0x87 Atan2F64 "atan2.f64" (F64 F64) -> F64, Pure, "The angle of the point with this y and x.";
    0x88 PowF64 "pow.f64" (F64 F64) -> F64, Pure, "The first to the power of the second.";
    0x89 RemF64 "rem.f64" (F64 F64) -> F64, Pure, "Remainder with the sign of the dividend.";

    // Strings. An offset counts UTF-8 bytes; one outside the string or inside a character faults.
    // A list is the atom 0, or a block with tag 1 of an element and a list.
    0x8a StringAppend "string.append" (Any Any) -> Any, Pure, "One string after another.";
    0x8b StringLength "string.length" (Any) -> I64, Pure, "The number of characters, in constant time.";
    0x8c StringSize "string.size" (Any) -> I64, Pure, "The number of bytes, in constant time.";
    0x8d StringCharAt "string.char_at" (Any I64) -> I32, Pure, "The character that starts at an offset.";
    0x8e StringOffset "string.offset" (Any I64) -> I64, Pure, "The offset after a number of characters, kept within the string.";
    0x8f StringSlice "string.slice" (Any I64 I64) -> Any, Pure, "The text from one offset up to another.";
    0x90 StringFind "string.find" (Any Any I64) -> I64, Pure, "Where the second string next starts in the first, from an offset on, or -1.";
    0x91 StringEq "string.eq" (Any Any) -> I32, Pure, "Equal.";
    0x92 StringCompare "string.compare" (Any Any) -> I32, Pure, "-1, 0 or 1, by code point.";
    0x93 StringFromChar "string.from_char" (I32) -> Any, Pure, "The string of one character; of U+FFFD for a number that is none.";
    0x94 StringFromChars "string.from_chars" (Any) -> Any, Pure, "The string of a list of characters.";
    0x95 StringJoin "string.join" (Any Any) -> Any, Pure, "A separator between the strings of a list.";
    0x96 StringUpper "string.upper" (Any) -> Any, Pure, "Unicode upper case.";
    0x97 StringLower "string.lower" (Any) -> Any, Pure, "Unicode lower case.";
    0x98 CharClass "char.class" (I32) -> I32, Pure, "The sum of 1 for a letter, 2 for upper case, 4 for lower case and 8 for a combining mark, by Unicode.";

    // Numbers as text. A `parse` gives a list of the number, which is empty for any other text.
    0x99 FormatI64 "format.i64" (I64) -> Any, Pure, "Decimal digits.";
    0x9a FormatBig "format.big" (Any) -> Any, Pure, "Decimal digits.";
    0x9b FormatFixed "format.fixed" (F64 I32) -> Any, Pure, "C's `%.*f`, with a precision from 0 to 100; `nan` has no sign.";
    0x9c FormatGeneral "format.general" (F64 I32) -> Any, Pure, "C's `%.*g`, with a precision from 0 to 100; `nan` has no sign.";
    0x9d FormatF32 "format.f32" (F32) -> Any, Pure, "The shortest text that reads back the same, with a point or an exponent.";
    0x9e FormatF64 "format.f64" (F64) -> Any, Pure, "The shortest text that reads back the same, with a point or an exponent.";
    0x9f ParseBig "parse.big" (Any) -> Any, Pure, "Reads an optional sign and decimal digits.";
    0xa0 ParseF32 "parse.f32" (Any) -> Any, Pure, "Reads a finite decimal number, with optional sign, fraction and exponent.";
    0xa1 ParseF64 "parse.f64" (Any) -> Any, Pure, "Reads a finite decimal number, with optional sign, fraction and exponent.";

    // Arrays. An index outside the array faults.
    0xa2 ArrayFromList "array.from_list" (Any) -> Any, Pure, "The array of a list's elements.";
    0xa3 ArrayLength "array.length" (Any) -> I64, Pure, "The number of elements.";
    0xa4 ArrayGet "array.get" (Any I64) -> Any, Pure, "The element at an index.";
    0xa5 ArrayWith "array.with" (Any I64 Any) -> Any, Pure, "A copy with another element at an index.";

    // The world. A file's status is 0 for success, 1 not found, 2 invalid input, 3 another failure
    // of the system, 4 out of memory and 5 unknown.
    0xa6 IoWrite "io.write" (Any) -> Any, World, "Writes a string to standard output, and gives the atom 0.";
    0xa7 IoWriteError "io.write_error" (Any) -> Any, World, "Writes a string to standard error, and gives the atom 0.";
    0xa8 IoReadLine "io.read_line" () -> Any, World, "A list of the next line of input without its ending; empty at the end.";
    0xa9 IoReadAll "io.read_all" () -> Any, World, "The rest of the input.";
    0xaa IoReadFile "io.read_file" (Any) -> Any, World, "For a path, a block with tag 0 of a boxed status and the text.";
    0xab IoWriteFile "io.write_file" (Any Any) -> I32, World, "Replaces the file at a path with a text, and gives the status.";
    0xac IoAppendFile "io.append_file" (Any Any) -> I32, World, "Adds a text to the file at a path, and gives the status.";
    0xad IoRandom "io.random" () -> F64, World, "A number from 0 up to 1.";
    0xae SystemArguments "system.arguments" () -> Any, World, "The list of the program's arguments.";
    0xaf SystemEnvironment "system.environment" (Any) -> Any, World, "A list of a variable's value; empty if it is not set.";
    0xb0 SystemTime "system.time" () -> F64, World, "Seconds since 1970.";
    0xb1 SystemClock "system.clock" () -> F64, World, "Seconds since the program started.";
    0xb2 SystemExit "system.exit" (I32) -> Any, World, "Ends the program with a status.";

    // Text as people save it.
    0xb3 IoReadText "io.read_text" () -> Any, World, "A status and a text, as from `io.read_text_file`, for the rest of the input.";
    0xb4 IoReadTextFile "io.read_text_file" (Any) -> Any, World, "Like `io.read_file`, but follows and drops a byte-order mark, refuses NUL, and ends lines with LF.";
    0xb5 StringNormalize "string.normalize" (Any) -> Any, Pure, "Unicode's stream-safe normal form C.";
}
