//! Shows a module as a listing, which holds all that the module does.

use std::fmt::{self, Display, Formatter};

use crate::{Constant, Function, Instruction, Module, Operand, Place};

/// A comment quotes no more characters than this, so that a listing's size follows the module's.
const COMMENT_WIDTH: usize = 48;

/// The listing of a module, which need not be valid.
pub fn disassemble(module: &Module) -> String {
    Listing(module).to_string()
}

struct Listing<'a>(&'a Module);

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let module = self.0;
        writeln!(f, "entry f{}", module.entry)?;
        for (index, import) in module.imports.iter().enumerate() {
            let params = spaced("", &import.params);
            writeln!(f, "import h{index} {:?} ({params}) -> {}", import.name, import.result)?;
        }
        for (index, constant) in module.constants.iter().enumerate() {
            writeln!(f, "constant c{index} {}", constant_text(constant))?;
        }
        for (index, function) in module.functions.iter().enumerate() {
            self.heading(f, index, function)?;
            self.body(f, function)?;
        }
        if !module.names.is_empty() {
            writeln!(f)?;
        }
        for (index, name) in module.names.iter().enumerate() {
            writeln!(f, "name n{index} {name:?}")?;
        }
        for (index, place) in module.places.iter().enumerate() {
            let Place { definition, file, line, inlined_at } = place;
            let caller = inlined_at.map(|caller| format!(" in p{caller}")).unwrap_or_default();
            writeln!(f, "place p{index} n{definition} n{file} {line}{caller}")?;
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn heading(&self, f: &mut Formatter<'_>, index: usize, function: &Function) -> fmt::Result {
        let (params, results) = (spaced("", &function.params), spaced("", &function.results));
        writeln!(f, "\nfunction f{index} ({params}) -> ({results})")?;
        if let Some(name) = function.name {
            commented(f, &format!("named n{name}"), self.name(name))?;
        }
        if function.captures > 0 {
            writeln!(f, "    captures {}", function.captures)?;
        }
        if !function.locals.is_empty() {
            writeln!(f, "    locals {}", spaced("", &function.locals))?;
        }
        for (index, table) in function.tables.iter().enumerate() {
            writeln!(f, "    table t{index} {}", spaced("L", table))?;
        }
        Ok(())
    }

    fn body(&self, f: &mut Formatter<'_>, function: &Function) -> fmt::Result {
        let is_target = function.jump_targets();
        let mut lines = function.lines.iter().peekable();
        for (index, &instruction) in function.code.iter().enumerate() {
            if is_target[index] {
                writeln!(f, "L{index}:")?;
            }
            while let Some(&(_, place)) = lines.next_if(|line| line.0 as usize <= index) {
                commented(f, &format!("at p{place}"), self.place(place))?;
            }
            self.instruction(f, instruction)?;
        }
        Ok(())
    }

    fn instruction(&self, f: &mut Formatter<'_>, instruction: Instruction) -> fmt::Result {
        let mut text = instruction.mnemonic().to_owned();
        let mut comment = None;
        instruction.for_each_operand(|operand| {
            text.push(' ');
            text += &operand_text(operand);
            comment = self.meaning(operand);
        });
        commented(f, &text, comment)
    }

    fn meaning(&self, operand: Operand) -> Option<String> {
        match operand {
            Operand::Function(index) => self.name(self.0.functions.get(index as usize)?.name?),
            Operand::Import(index) => Some(excerpt(&self.0.imports.get(index as usize)?.name)),
            Operand::Constant(index) => match self.0.constants.get(index as usize)? {
                Constant::String(text) => Some(format!("\"{}\"", excerpt(text))),
                Constant::Block { .. } | Constant::Closure { .. } => None,
                Constant::Big { magnitude, .. } if magnitude.len() > size_of::<u128>() => None,
                number => Some(constant_text(number)),
            },
            _ => None,
        }
    }

    fn place(&self, index: u32) -> Option<String> {
        let place = self.0.places.get(index as usize)?;
        Some(format!("{}:{}", self.name(place.file)?, place.line))
    }

    fn name(&self, index: u32) -> Option<String> {
        self.0.names.get(index as usize).map(|name| excerpt(name))
    }
}

fn commented(f: &mut Formatter<'_>, text: &str, comment: Option<String>) -> fmt::Result {
    match comment {
        Some(comment) => writeln!(f, "    {text:<23} ; {comment}"),
        None => writeln!(f, "    {text}"),
    }
}

fn excerpt(text: &str) -> String {
    let mut chars = text.chars();
    let start: String = chars.by_ref().take(COMMENT_WIDTH).flat_map(char::escape_debug).collect();
    if chars.next().is_some() { start + "..." } else { start }
}

fn constant_text(constant: &Constant) -> String {
    let list = |head: String, parts: &[u32]| format!("{head} ({})", spaced("c", parts));
    match constant {
        Constant::I32(value) => format!("i32 {value}"),
        Constant::I64(value) => format!("i64 {value}"),
        Constant::F32(bits) => format!("f32 {}", operand_text(Operand::F32(*bits))),
        Constant::F64(bits) => format!("f64 {}", operand_text(Operand::F64(*bits))),
        Constant::Big { negative, magnitude } => {
            format!("big {}{}", if *negative { "-" } else { "" }, magnitude_text(magnitude))
        }
        Constant::String(text) => format!("string {text:?}"),
        Constant::Block { tag, fields } => list(format!("block {tag}"), fields),
        Constant::Closure { function, captures } => list(format!("closure f{function}"), captures),
    }
}

/// Decimal where that is cheap and loses no leading zero byte, and else every byte in hexadecimal.
fn magnitude_text(magnitude: &[u8]) -> String {
    let bytes = magnitude.iter().rev();
    if magnitude.len() <= size_of::<u128>() && magnitude.last() != Some(&0) {
        bytes.fold(0, |value: u128, &byte| value << 8 | u128::from(byte)).to_string()
    } else {
        bytes.fold("0x".to_owned(), |text, byte| text + &format!("{byte:02x}"))
    }
}

fn operand_text(operand: Operand) -> String {
    match operand {
        Operand::Local(number) | Operand::Number(number) => number.to_string(),
        Operand::Constant(index) => format!("c{index}"),
        Operand::Function(index) => format!("f{index}"),
        Operand::Import(index) => format!("h{index}"),
        Operand::Target(index) => format!("L{index}"),
        Operand::Table(index) => format!("t{index}"),
        Operand::I32(value) => value.to_string(),
        Operand::I64(value) => value.to_string(),
        Operand::F32(bits) if f32::from_bits(bits).is_nan() => format!("{bits:#x}"),
        Operand::F64(bits) if f64::from_bits(bits).is_nan() => format!("{bits:#x}"),
        Operand::F32(bits) => format!("{:?}", f32::from_bits(bits)),
        Operand::F64(bits) => format!("{:?}", f64::from_bits(bits)),
    }
}

/// The items with spaces between them, each after a prefix.
fn spaced(prefix: &str, items: &[impl Display]) -> String {
    items.iter().map(|item| format!("{prefix}{item}")).collect::<Vec<_>>().join(" ")
}
