//! The module's tables, which hold only what the code uses, in order of first use.

use std::rc::Rc;

use coal_bytecode as bytecode;
use hashbrown::HashMap;
use rug::integer::Order;

use crate::ir::{Atom, Constant, FuncId, PlaceId, Program};

/// The index of a function that the module leaves out, and that no emitted code names.
const NOT_EMITTED: u32 = u32::MAX;

pub(super) struct Tables<'a> {
    program: &'a Program,
    module: bytecode::Module,
    functions: Vec<u32>,
    constants: HashMap<Atom, u32>,
    names: HashMap<Rc<str>, u32>,
    places: HashMap<PlaceId, u32>,
    lines: HashMap<bytecode::Place, u32>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(program: &'a Program, emitted: &[FuncId]) -> Self {
        let mut functions = vec![NOT_EMITTED; program.functions.len()];
        for (index, id) in (0..).zip(emitted) {
            functions[id.index()] = index;
        }
        Self {
            program,
            module: bytecode::Module::default(),
            functions,
            constants: HashMap::new(),
            names: HashMap::new(),
            places: HashMap::new(),
            lines: HashMap::new(),
        }
    }

    pub(super) fn function(&self, id: FuncId) -> u32 {
        self.functions[id.index()]
    }

    pub(super) fn name(&mut self, name: &Rc<str>) -> u32 {
        let names = &mut self.module.names;
        *self.names.entry(name.clone()).or_insert_with(|| append(names, name.to_string()))
    }

    pub(super) fn place(&mut self, id: PlaceId) -> Option<u32> {
        let mut found = self.places.get(&id).copied();
        if found.is_none() {
            self.program.places.for_each_line(id, &mut |line| {
                let (definition, file) = (self.name(&line.definition), self.name(&line.file));
                let place =
                    bytecode::Place { definition, file, line: line.number, inlined_at: found };
                let places = &mut self.module.places;
                // A lambda that is applied on its own line adds nothing to a call stack.
                let is_repeat = |call: u32| {
                    places[call as usize]
                        == bytecode::Place { inlined_at: places[call as usize].inlined_at, ..place }
                };
                if found.is_some_and(is_repeat) {
                    return;
                }
                found = Some(*self.lines.entry(place).or_insert_with(|| append(places, place)));
            });
            self.places.extend(found.map(|index| (id, index)));
        }
        found
    }

    /// Adds a constant after its parts, which may be a list of any length.
    pub(super) fn constant(&mut self, atom: Atom) -> u32 {
        let mut pending = vec![(atom, false)];
        while let Some((next, has_parts_added)) = pending.pop() {
            match next {
                _ if self.constants.contains_key(&next) => {}
                Atom::Const(id) if !has_parts_added => {
                    pending.push((next, true));
                    pending.extend(
                        self.program.constants[id].parts().iter().map(|&part| (part, false)),
                    );
                }
                _ => {
                    let constant = self.translate(next);
                    self.constants.insert(next, append(&mut self.module.constants, constant));
                }
            }
        }
        self.constants[&atom]
    }

    fn translate(&self, atom: Atom) -> bytecode::Constant {
        let constant = match atom {
            Atom::Int(value) => return bytecode::Constant::I32(value),
            Atom::Const(id) => &self.program.constants[id],
            Atom::Var(_) => unreachable!("a constant holds no variables"),
        };
        let parts = constant.parts().iter().map(|part| self.constants[part]).collect();
        match *constant {
            Constant::Absent => bytecode::Constant::I32(0),
            Constant::I64(value) => bytecode::Constant::I64(value),
            Constant::F32(bits) => bytecode::Constant::F32(bits),
            Constant::F64(bits) => bytecode::Constant::F64(bits),
            Constant::Big(ref value) => bytecode::Constant::Big {
                negative: *value < 0,
                magnitude: value.to_digits(Order::Lsf),
            },
            Constant::String(ref text) => bytecode::Constant::String(text.to_string()),
            Constant::Block(tag, _) => bytecode::Constant::Block { tag, fields: parts },
            Constant::Closure(id, _) => {
                bytecode::Constant::Closure { function: self.function(id), captures: parts }
            }
        }
    }

    pub(super) fn into_module(self, functions: Vec<bytecode::Function>) -> bytecode::Module {
        let (entry, imports) = (self.function(self.program.entry), self.program.imports.clone());
        bytecode::Module { imports, functions, entry, ..self.module }
    }
}

fn append<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}
