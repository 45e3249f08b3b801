//! Reads the bytes of a `.coalb` file, which are not trusted.

use crate::envelope::open;
use crate::version::LATEST_VERSION;
use crate::{Constant, Function, HostImport, HostType, Instruction, Kind, Module, Operand, Place};

/// Why some bytes are not a `.coalb` file that this release can read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The file is text, most likely Coal source.
    #[error("this is source text, not bytecode; compile it with `coalc`, or use `coal run`")]
    SourceText,
    /// The file is of some other format.
    #[error("this is not a Coal bytecode file")]
    NotBytecode,
    /// The file is empty, or shorter than its header says.
    #[error("the bytecode file is truncated; compile the program again")]
    Truncated,
    /// The file's header does not match its contents.
    #[error("the bytecode file is damaged (its checksum is wrong); compile the program again")]
    Damaged,
    /// A later release wrote the file.
    #[error(
        "the bytecode file has a newer format (version {version}; this release reads up to \
         version {LATEST_VERSION}); update Coal, or compile the program again"
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file's format version.
        version: u32,
    },
    /// The checksum is right, but the contents break the format.
    #[error("the bytecode file is malformed: {problem} at byte {offset}")]
    #[non_exhaustive]
    Malformed {
        /// How far into the file the problem was found.
        offset: usize,
        /// What was found.
        problem: &'static str,
    },
}

type Result<T> = std::result::Result<T, DecodeError>;

/// A list's count is only a claim, so room for more items than this is found as they arrive.
const MOST_RESERVED_ITEMS: usize = 1024;

/// Reads a `.coalb` file of this release or any earlier one, in time and memory proportional to
/// its size.
///
/// The module is well formed, but its indices and kinds are unchecked until
/// [`verify`](crate::verify) accepts it.
pub fn decode(file: &[u8]) -> Result<Module> {
    let (version, body) = open(file)?;
    let mut reader = Reader { version, rest: body, file_size: file.len() };
    let module = Module {
        names: reader.list(Reader::string)?,
        places: reader.list(Reader::place)?,
        imports: reader.list(Reader::import)?,
        constants: reader.list(Reader::constant)?,
        functions: reader.list(Reader::function)?,
        entry: reader.u32()?,
    };
    match reader.rest {
        [] => Ok(module),
        _ => Err(reader.malformed("data after the end")),
    }
}

struct Reader<'a> {
    /// The file's format version. What came later is unknown in this file.
    version: u32,
    rest: &'a [u8],
    file_size: usize,
}

impl<'a> Reader<'a> {
    fn place(&mut self) -> Result<Place> {
        Ok(Place {
            definition: self.u32()?,
            file: self.u32()?,
            line: self.u32()?,
            inlined_at: self.optional()?,
        })
    }

    fn import(&mut self) -> Result<HostImport> {
        Ok(HostImport {
            name: self.string()?,
            params: self.list(Self::host_type)?,
            result: self.host_type()?,
        })
    }

    fn host_type(&mut self) -> Result<HostType> {
        let host_type = self.one_of(&HostType::ALL, "an unknown host type")?;
        self.require_version(host_type.since())?;
        Ok(host_type)
    }

    fn constant(&mut self) -> Result<Constant> {
        let constant = match self.byte()? {
            0 => Constant::I32(self.i32()?),
            1 => Constant::I64(self.i64()?),
            2 => Constant::F32(u32::from_le_bytes(self.array()?)),
            3 => Constant::F64(u64::from_le_bytes(self.array()?)),
            tag @ (4 | 5) => Constant::Big { negative: tag == 5, magnitude: self.bytes()?.into() },
            6 => Constant::String(self.string()?),
            7 => Constant::Block { tag: self.u32()?, fields: self.list(Self::u32)? },
            8 => Constant::Closure { function: self.u32()?, captures: self.list(Self::u32)? },
            _ => return Err(self.malformed("an unknown sort of constant")),
        };
        self.require_version(constant.since())?;
        Ok(constant)
    }

    fn function(&mut self) -> Result<Function> {
        Ok(Function {
            name: self.optional()?,
            params: self.kinds()?,
            captures: self.u32()?,
            results: self.kinds()?,
            locals: self.kinds()?,
            code: self.list(Self::instruction)?,
            tables: self.list(|reader| reader.list(Self::u32))?,
            lines: self.list(|reader| Ok((reader.u32()?, reader.u32()?)))?,
        })
    }

    fn instruction(&mut self) -> Result<Instruction> {
        let blank = Instruction::from_opcode(self.byte()?);
        let blank = blank.ok_or_else(|| self.malformed("an unknown opcode"))?;
        self.require_version(blank.since())?;
        blank.map_operands(|operand| {
            Ok(match operand {
                Operand::I32(_) => self.i32()? as u64,
                Operand::I64(_) => self.i64()? as u64,
                Operand::F32(_) => u32::from_le_bytes(self.array()?).into(),
                Operand::F64(_) => u64::from_le_bytes(self.array()?),
                _ => self.u32()?.into(),
            })
        })
    }

    /// Refuses what the file's own version lacks, so that all releases agree on which files of
    /// that version are well formed.
    fn require_version(&self, since: u32) -> Result<()> {
        if since <= self.version {
            Ok(())
        } else {
            Err(self.malformed("something that its format version does not have"))
        }
    }

    fn optional(&mut self) -> Result<Option<u32>> {
        match self.u32()? {
            0 => Ok(None),
            1 => self.u32().map(Some),
            _ => Err(self.malformed("several indices where one is the most")),
        }
    }

    fn kinds(&mut self) -> Result<Vec<Kind>> {
        self.list(|reader| reader.one_of(&Kind::ALL, "an unknown kind"))
    }

    fn one_of<T: Copy>(&mut self, choices: &[T], problem: &'static str) -> Result<T> {
        choices.get(usize::from(self.byte()?)).copied().ok_or_else(|| self.malformed(problem))
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        let mut items = Vec::with_capacity(count.min(MOST_RESERVED_ITEMS));
        for _ in 0..count {
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn string(&mut self) -> Result<String> {
        let text = str::from_utf8(self.bytes()?);
        text.map(String::from).map_err(|_| self.malformed("text that is not UTF-8"))
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.count()?;
        let (bytes, rest) = self.rest.split_at(count);
        self.rest = rest;
        Ok(bytes)
    }

    /// The length of a list, whose items take at least a byte each.
    fn count(&mut self) -> Result<usize> {
        match self.u32()? as usize {
            count if count <= self.rest.len() => Ok(count),
            _ => Err(self.malformed("a list longer than the file")),
        }
    }

    fn i32(&mut self) -> Result<i32> {
        self.i64()?.try_into().map_err(|_| self.malformed("a number wider than 32 bits"))
    }

    fn u32(&mut self) -> Result<u32> {
        self.u64()?.try_into().map_err(|_| self.malformed("a number wider than 32 bits"))
    }

    fn i64(&mut self) -> Result<i64> {
        let zigzag = self.u64()?;
        Ok((zigzag >> 1).cast_signed() ^ -(zigzag & 1).cast_signed())
    }

    fn u64(&mut self) -> Result<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            if shift == 63 && byte > 1 {
                break;
            }
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.malformed("a number wider than 64 bits"))
    }

    fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let Some((&array, rest)) = self.rest.split_first_chunk() else {
            return Err(self.malformed("an early end"));
        };
        self.rest = rest;
        Ok(array)
    }

    fn malformed(&self, problem: &'static str) -> DecodeError {
        DecodeError::Malformed { offset: self.file_size - self.rest.len(), problem }
    }
}
