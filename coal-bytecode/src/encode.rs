//! Writes a module as the bytes of a `.coalb` file.

use crate::envelope::seal;
use crate::{Constant, Function, HostImport, Instruction, Kind, Module, Operand, version};

/// The contents of the module's `.coalb` file. Equal modules give equal bytes.
///
/// The file has the lowest format version that can hold the module.
pub fn encode(module: &Module) -> Vec<u8> {
    let mut writer = Writer::default();
    writer.list(&module.names, |writer, name| writer.bytes(name.as_bytes()));
    writer.list(&module.places, |writer, place| {
        writer.unsigned(place.definition);
        writer.unsigned(place.file);
        writer.unsigned(place.line);
        writer.indices(place.inlined_at.as_slice());
    });
    writer.list(&module.imports, Writer::import);
    writer.list(&module.constants, Writer::constant);
    writer.list(&module.functions, Writer::function);
    writer.unsigned(module.entry);
    seal(version::needed_by(module), &writer.body)
}

#[derive(Default)]
struct Writer {
    body: Vec<u8>,
}

impl Writer {
    fn import(&mut self, import: &HostImport) {
        self.bytes(import.name.as_bytes());
        self.list(&import.params, |writer, &param| writer.body.push(param as u8));
        self.body.push(import.result as u8);
    }

    fn constant(&mut self, constant: &Constant) {
        match *constant {
            Constant::I32(value) => self.tagged(0, Operand::I32(value)),
            Constant::I64(value) => self.tagged(1, Operand::I64(value)),
            Constant::F32(bits) => self.tagged(2, Operand::F32(bits)),
            Constant::F64(bits) => self.tagged(3, Operand::F64(bits)),
            Constant::Big { negative, ref magnitude } => {
                self.body.push(if negative { 5 } else { 4 });
                self.bytes(magnitude);
            }
            Constant::String(ref text) => {
                self.body.push(6);
                self.bytes(text.as_bytes());
            }
            Constant::Block { tag, ref fields } => {
                self.tagged(7, Operand::Number(tag));
                self.indices(fields);
            }
            Constant::Closure { function, ref captures } => {
                self.tagged(8, Operand::Function(function));
                self.indices(captures);
            }
        }
    }

    fn function(&mut self, function: &Function) {
        self.indices(function.name.as_slice());
        self.kinds(&function.params);
        self.unsigned(function.captures);
        self.kinds(&function.results);
        self.kinds(&function.locals);
        self.list(&function.code, |writer, &instruction| writer.instruction(instruction));
        self.list(&function.tables, |writer, table| writer.indices(table));
        self.list(&function.lines, |writer, &(start, place)| {
            writer.unsigned(start);
            writer.unsigned(place);
        });
    }

    fn instruction(&mut self, instruction: Instruction) {
        self.body.push(instruction.opcode());
        instruction.for_each_operand(|operand| self.operand(operand));
    }

    fn tagged(&mut self, tag: u8, operand: Operand) {
        self.body.push(tag);
        self.operand(operand);
    }

    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Local(number)
            | Operand::Constant(number)
            | Operand::Function(number)
            | Operand::Import(number)
            | Operand::Target(number)
            | Operand::Table(number)
            | Operand::Number(number) => self.unsigned(number),
            Operand::I32(value) => self.signed(value.into()),
            Operand::I64(value) => self.signed(value),
            Operand::F32(bits) => self.body.extend(bits.to_le_bytes()),
            Operand::F64(bits) => self.body.extend(bits.to_le_bytes()),
        }
    }

    fn kinds(&mut self, kinds: &[Kind]) {
        self.list(kinds, |writer, &kind| writer.body.push(kind as u8));
    }

    fn indices(&mut self, indices: &[u32]) {
        self.list(indices, |writer, &index| writer.unsigned(index));
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.unsigned(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.unsigned(bytes.len() as u64);
        self.body.extend_from_slice(bytes);
    }

    /// Zigzag: 0, -1, 1, -2 become 0, 1, 2, 3.
    fn signed(&mut self, value: i64) {
        self.unsigned(((value << 1) ^ (value >> 63)).cast_unsigned());
    }

    /// LEB128: seven bits a byte, the lowest first.
    fn unsigned(&mut self, value: impl Into<u64>) {
        let mut rest = value.into();
        while rest >= 0x80 {
            self.body.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.body.push(rest as u8);
    }
}
