//! Reads a listing back into a module, for tests.
//!
//! The text is what [`disassemble`](crate::disassemble) writes, with some freedom: any word can
//! name a function, constant, import, table or label; a bare number is taken as the index itself;
//! a line can hold several instructions; and the entry is the first function unless one is given.

mod words;

use std::collections::HashMap;

use words::Words;

use crate::{Constant, Function, HostImport, HostType, Instruction, Kind, Module, Operand, Place};

/// What is wrong with a listing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct AssembleError {
    line: usize,
    problem: String,
}

/// The module that a listing describes, unverified.
pub fn assemble(listing: &str) -> Result<Module, AssembleError> {
    let instructions = (0..=u8::MAX).filter_map(Instruction::from_opcode);
    let mut assembler = Assembler {
        instructions: instructions.map(|blank| (blank.mnemonic(), blank)).collect(),
        ..Assembler::default()
    };
    // The first pass learns the symbols, so that the second can refer forward.
    for knows_symbols in [false, true] {
        assembler.knows_symbols = knows_symbols;
        assembler.module = Module::default();
        for (line, text) in (1..).zip(listing.lines()) {
            let mut words = Words(text);
            while words.peek().is_some() {
                assembler
                    .statement(&mut words)
                    .map_err(|problem| AssembleError { line, problem })?;
            }
        }
    }
    Ok(assembler.module)
}

/// Where a symbol means something.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    Names,
    Places,
    Imports,
    Constants,
    Functions,
    /// The labels of the function with this position.
    Labels(usize),
    /// The tables of the function with this position.
    Tables(usize),
}

#[derive(Default)]
struct Assembler<'a> {
    instructions: HashMap<&'static str, Instruction>,
    symbols: HashMap<(Scope, &'a str), u32>,
    knows_symbols: bool,
    module: Module,
}

type Outcome<T = ()> = Result<T, String>;

impl<'a> Assembler<'a> {
    fn statement(&mut self, words: &mut Words<'a>) -> Outcome {
        match words.word()? {
            "entry" => self.module.entry = self.symbol(Scope::Functions, words)?,
            "name" => {
                self.define(Scope::Names, words.word()?, self.module.names.len())?;
                self.module.names.push(words.string()?);
            }
            "place" => {
                self.define(Scope::Places, words.word()?, self.module.places.len())?;
                self.module.places.push(self.place(words)?);
            }
            "import" => {
                self.define(Scope::Imports, words.word()?, self.module.imports.len())?;
                let name = words.string()?;
                let params = words.bracketed(|words| words.one_of(&HostType::ALL))?;
                words.expect("->")?;
                let result = words.one_of(&HostType::ALL)?;
                self.module.imports.push(HostImport { name, params, result });
            }
            "constant" => {
                self.define(Scope::Constants, words.word()?, self.module.constants.len())?;
                self.module.constants.push(self.constant(words)?);
            }
            "function" => {
                self.define(Scope::Functions, words.word()?, self.module.functions.len())?;
                let params = words.bracketed(kind)?;
                words.expect("->")?;
                let results = words.bracketed(kind)?;
                self.module.functions.push(Function { params, results, ..Function::default() });
            }
            word => {
                let mut function = (self.module.functions.pop())
                    .ok_or_else(|| format!("`{word}` is outside any function"))?;
                self.extend(&mut function, word, words)?;
                self.module.functions.push(function);
            }
        }
        Ok(())
    }

    fn place(&self, words: &mut Words<'a>) -> Outcome<Place> {
        let (definition, file) =
            (self.symbol(Scope::Names, words)?, self.symbol(Scope::Names, words)?);
        let mut place = Place { definition, file, line: words.number()?, inlined_at: None };
        if words.peek() == Some("in") {
            words.word()?;
            place.inlined_at = Some(self.symbol(Scope::Places, words)?);
        }
        Ok(place)
    }

    fn constant(&self, words: &mut Words<'a>) -> Outcome<Constant> {
        let part = |words: &mut Words<'a>| self.symbol(Scope::Constants, words);
        Ok(match words.word()? {
            "i32" => Constant::I32(words.number()?),
            "i64" => Constant::I64(words.number()?),
            "f32" => Constant::F32(self.operand(Operand::F32(0), words)? as u32),
            "f64" => Constant::F64(self.operand(Operand::F64(0), words)?),
            "big" => {
                words.big().map(|(negative, magnitude)| Constant::Big { negative, magnitude })?
            }
            "string" => Constant::String(words.string()?),
            "block" => Constant::Block { tag: words.number()?, fields: words.bracketed(part)? },
            "closure" => Constant::Closure {
                function: self.symbol(Scope::Functions, words)?,
                captures: words.bracketed(part)?,
            },
            other => return Err(format!("`{other}` is not a sort of constant")),
        })
    }

    /// Adds a statement to the function that follows those in the module.
    fn extend(&mut self, function: &mut Function, word: &'a str, words: &mut Words<'a>) -> Outcome {
        let position = self.module.functions.len();
        let here = function.code.len();
        match word {
            "named" => function.name = Some(self.symbol(Scope::Names, words)?),
            "captures" => function.captures = words.number()?,
            "locals" => function.locals.extend(words.many(kind)?),
            "at" => function.lines.push((here as u32, self.symbol(Scope::Places, words)?)),
            "table" => {
                self.define(Scope::Tables(position), words.word()?, function.tables.len())?;
                let targets = words.many(|words| self.symbol(Scope::Labels(position), words))?;
                function.tables.push(targets);
            }
            _ => match (word.strip_suffix(':'), self.instructions.get(word)) {
                (Some(label), _) => self.define(Scope::Labels(position), label, here)?,
                (None, Some(blank)) => {
                    function.code.push(blank.map_operands(|role| self.operand(role, words))?);
                }
                (None, None) => return Err(format!("`{word}` is not an instruction")),
            },
        }
        Ok(())
    }

    fn operand(&self, role: Operand, words: &mut Words<'a>) -> Outcome<u64> {
        let position = self.module.functions.len();
        let scope = match role {
            Operand::Constant(_) => Scope::Constants,
            Operand::Function(_) => Scope::Functions,
            Operand::Import(_) => Scope::Imports,
            Operand::Target(_) => Scope::Labels(position),
            Operand::Table(_) => Scope::Tables(position),
            Operand::Local(_) | Operand::Number(_) => return words.number::<u32>().map(u64::from),
            Operand::I32(_) => return words.number::<i32>().map(|value| value as u64),
            Operand::I64(_) => return words.number().map(i64::cast_unsigned),
            Operand::F32(_) => return words.float(|value: f32| value.to_bits().into()),
            Operand::F64(_) => return words.float(f64::to_bits),
        };
        self.symbol(scope, words).map(u64::from)
    }

    fn define(&mut self, scope: Scope, symbol: &'a str, index: usize) -> Outcome {
        match self.symbols.insert((scope, symbol), index as u32) {
            Some(_) if !self.knows_symbols => Err(format!("`{symbol}` is defined twice")),
            _ => Ok(()),
        }
    }

    fn symbol(&self, scope: Scope, words: &mut Words<'a>) -> Outcome<u32> {
        let word = words.word()?;
        match self.symbols.get(&(scope, word)).copied().or_else(|| word.parse().ok()) {
            None if self.knows_symbols => Err(format!("`{word}` is not defined")),
            index => Ok(index.unwrap_or_default()),
        }
    }
}

fn kind(words: &mut Words<'_>) -> Outcome<Kind> {
    words.one_of(&Kind::ALL)
}
