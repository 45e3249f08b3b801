//! Generates bytecode that verifies, prints as it goes, and mostly uses values as what they are.

mod arrays;
mod documents;
mod expression;
mod sort;

use coal_bytecode::{Function, Instruction as I, Kind, Module, Place, Primitive as P};

use super::choices::Choices;
use sort::Sort;

/// No more functions are added for variety, though some may be to give a value of some sort.
const ENOUGH_FUNCTIONS: usize = 8;

/// Where a jump is that still lacks its target, and how to make it.
type Placeholder = (usize, fn(u32) -> I);

#[derive(Clone, Default)]
struct Signature {
    params: Vec<Sort>,
    captures: usize,
    results: Vec<Sort>,
    /// Whether the first parameter counts down how deep the function may recurse.
    is_counted: bool,
}

struct Generator<'a, 'b> {
    choices: &'a mut Choices<'b>,
    module: Module,
    signatures: Vec<Signature>,
    function: Function,
    locals: Vec<Sort>,
    /// The locals that statements may set, which leaves out the counters.
    variables: Vec<u32>,
    /// Where statements start, at which the stack is empty.
    boundaries: Vec<u32>,
    /// The jumps that are to go to any such place.
    wild_jumps: Vec<usize>,
}

pub fn module(choices: &mut Choices) -> Module {
    let mut generator = Generator {
        choices,
        module: Module { names: vec!["generated".to_owned()], ..Module::default() },
        signatures: vec![Signature::default()],
        function: Function::default(),
        locals: Vec::new(),
        variables: Vec::new(),
        boundaries: Vec::new(),
        wild_jumps: Vec::new(),
    };
    while let Some(signature) = generator.signatures.get(generator.module.functions.len()) {
        generator.define(&signature.clone());
    }
    generator.module
}

fn kinds(sorts: &[Sort]) -> Vec<Kind> {
    sorts.iter().map(|sort| sort.kind()).collect()
}

impl Generator<'_, '_> {
    fn define(&mut self, signature: &Signature) {
        self.locals.clone_from(&signature.params);
        self.variables = (u32::from(signature.is_counted)..self.locals.len() as u32).collect();
        for _ in 0..self.choices.below(6) {
            let sort = Sort::choose(self.choices);
            self.expression(sort, 1);
            let local = self.store(sort);
            self.variables.push(local);
        }
        self.statements(signature, 3);
        self.leave(signature);

        let boundaries = std::mem::take(&mut self.boundaries);
        for jump in std::mem::take(&mut self.wild_jumps) {
            self.function.code[jump] = I::JumpIf(self.choices.pick(&boundaries));
        }
        self.module.functions.push(Function {
            params: kinds(&signature.params),
            captures: signature.captures as u32,
            results: kinds(&signature.results),
            locals: kinds(&self.locals[signature.params.len()..]),
            ..std::mem::take(&mut self.function)
        });
    }

    fn statements(&mut self, signature: &Signature, depth: usize) {
        for _ in 0..self.choices.below(2 + 2 * depth) {
            let line = self.module.places.len() as u32;
            self.module.places.push(Place { definition: 0, file: 0, line, inlined_at: None });
            self.function.lines.push((self.here(), line));
            self.boundaries.push(self.here());
            match self.choices.below(if depth == 0 { 10 } else { 22 }) {
                0..4 => self.assign(),
                4..7 => self.print(),
                7 => self.call(signature),
                8 => self.take_apart(),
                9 if self.choices.one_in(4) => self.wild_jump(),
                9 => self.extend_list(),
                10..13 => self.conditional(signature, depth - 1),
                13 => self.switch(signature, depth - 1),
                14 | 15 => self.juggle_arrays(signature, depth - 1),
                16 | 17 => self.outgrow(signature, depth - 1),
                _ => {
                    let turns = self.choices.below(8) as i32;
                    self.repeat(turns, |this| this.statements(signature, depth - 1));
                }
            }
        }
    }

    fn assign(&mut self) {
        if self.variables.is_empty() {
            return self.print();
        }
        let local = self.choices.pick(&self.variables);
        self.expression(self.locals[local as usize], 3);
        self.emit([I::Set(local)]);
    }

    fn print(&mut self) {
        self.expression(Sort::Text, 3);
        self.emit([I::Primitive(P::IoWrite), I::Drop]);
    }

    /// Calls a function with any number of results, or in tail position.
    fn call(&mut self, caller: &Signature) {
        let counted = (0..self.signatures.len()).filter(|&index| self.signatures[index].is_counted);
        let counted: Vec<_> = counted.collect();
        let mut skip = None;
        let callee = if caller.is_counted && self.choices.one_in(2) {
            self.emit([I::ConstI32(0), I::Get(0), I::Primitive(P::LtI32)]);
            skip = Some(self.placeholder(I::JumpUnless));
            self.emit([I::Get(0), I::ConstI32(1), I::Primitive(P::SubI32)]);
            self.choices.pick(&counted) as u32
        } else if self.signatures.len() < ENOUGH_FUNCTIONS {
            let depth = self.choices.pick(&[0, 1, 2, 3, 4, 4, 4, 30]);
            self.emit([I::ConstI32(depth)]);
            let (params, results) = ([vec![Sort::I32], self.sorts()].concat(), self.sorts());
            self.declare(Signature { params, captures: 0, results, is_counted: true })
        } else {
            return self.print();
        };
        let Signature { params, results, .. } = self.signatures[callee as usize].clone();
        for &sort in &params[1..] {
            self.expression(sort, 1);
            if sort == Sort::Big && skip.is_some() && self.choices.one_in(2) {
                self.enlarge();
            }
        }
        if skip.is_some() && results == caller.results && self.choices.one_in(2) {
            self.emit([I::TailCall(callee)]);
        } else {
            self.emit([I::Call(callee)]);
            results.iter().rev().for_each(|&sort| self.keep(sort));
        }
        skip.into_iter().for_each(|jump| self.resolve(jump));
    }

    /// Matches a list, and keeps the parts of its first cell.
    fn take_apart(&mut self) {
        self.expression(Sort::List, 2);
        let list = self.store(Sort::List);
        let test = self.choices.pick(&[P::IsBlock, P::Tag]);
        self.emit([I::Get(list), I::Primitive(test)]);
        if self.choices.one_in(2) {
            self.emit([I::ConstI32(1), I::Primitive(P::EqI32)]);
        }
        let skip = self.placeholder(I::JumpUnless);
        for (index, sort) in (0..).zip([Sort::Big, Sort::List]) {
            self.emit([I::Get(list), I::Field(index, 2)]);
            self.keep(sort);
        }
        self.resolve(skip);
    }

    /// Makes a cell, and only then its tail.
    fn extend_list(&mut self) {
        self.expression(Sort::Big, 1);
        self.emit([I::Hole, I::Make(1, 2)]);
        let cell = self.store(Sort::Hidden);
        self.emit([I::Get(cell)]);
        self.expression(Sort::List, 3);
        self.emit([I::Fill(1, 2), I::Get(cell)]);
        self.keep(Sort::List);
    }

    fn wild_jump(&mut self) {
        self.condition();
        self.wild_jumps.push(self.function.code.len());
        self.emit([I::JumpIf(0)]);
    }

    fn conditional(&mut self, signature: &Signature, depth: usize) {
        self.condition();
        let jump = self.choices.pick(&[I::JumpIf, I::JumpUnless]);
        let otherwise = self.placeholder(jump);
        self.statements(signature, depth);
        if self.choices.one_in(8) {
            self.leave(signature);
        }
        let end = self.placeholder(I::Jump);
        self.resolve(otherwise);
        self.statements(signature, depth);
        self.resolve(end);
    }

    fn switch(&mut self, signature: &Signature, depth: usize) {
        self.expression(Sort::I32, 2);
        self.emit([I::ConstI32(8), I::Primitive(P::RemI32)]);
        let table = self.function.tables.len();
        self.function.tables.push(Vec::new());
        self.emit([I::Switch(table as u32)]);
        let (mut arms, mut ends) = (Vec::new(), Vec::new());
        for _ in 0..=self.choices.below(3) {
            arms.push(self.here());
            self.statements(signature, depth);
            ends.push(self.placeholder(I::Jump));
        }
        ends.into_iter().for_each(|end| self.resolve(end));
        let entries = 0..=self.choices.below(10);
        self.function.tables[table] = entries.map(|_| self.choices.pick(&arms)).collect();
    }

    /// A loop in which a variable starts as a small integer and ends as a large one, so that machine
    /// code loses its bets wherever that is used.
    fn outgrow(&mut self, signature: &Signature, depth: usize) {
        let start = self.choices.pick(&[1, -1, 3]);
        self.emit([I::ConstI32(start), I::Primitive(P::I32ToBig)]);
        let number = self.store(Sort::Big);
        self.variables.push(number);
        self.repeat(11, |this| {
            this.statements(signature, depth);
            this.emit([I::Get(number)]);
            this.enlarge();
            this.emit([I::Set(number)]);
            this.statements(signature, 0);
        });
        self.emit([I::Get(number), I::Primitive(P::FormatBig), I::Primitive(P::IoWrite), I::Drop]);
        self.variables.pop();
    }

    /// A counted loop, which is entered at its top or at its test.
    fn repeat(&mut self, turns: i32, body: impl FnOnce(&mut Self)) {
        self.emit([I::ConstI32(turns)]);
        let counter = self.store(Sort::I32);
        let to_test = self.choices.one_in(4).then(|| self.placeholder(I::Jump));
        let head = self.here();
        body(self);
        self.emit([I::Get(counter), I::ConstI32(1), I::Primitive(P::SubI32), I::Set(counter)]);
        to_test.into_iter().for_each(|jump| self.resolve(jump));
        self.emit([I::ConstI32(0), I::Get(counter), I::Primitive(P::LtI32), I::JumpIf(head)]);
    }

    fn leave(&mut self, signature: &Signature) {
        self.print();
        signature.results.iter().for_each(|&sort| self.expression(sort, 2));
        let is_tail = signature.results.len() == 1 && self.choices.one_in(2);
        match self.function.code.last_mut() {
            Some(last @ &mut I::Apply(count)) if is_tail => *last = I::TailApply(count),
            Some(last @ &mut I::Call(callee)) if is_tail => *last = I::TailCall(callee),
            _ => self.emit([I::Return]),
        }
    }

    fn condition(&mut self) {
        (0..2).for_each(|_| self.expression(Sort::I32, 2));
        let test = self.choices.pick(&[P::LtI32, P::LeI32, P::NeI32, P::AndI32]);
        self.emit([I::Primitive(test)]);
    }

    /// Mostly a few, but at times more than there are registers.
    fn sorts(&mut self) -> Vec<Sort> {
        let count = self.choices.pick(&[0, 1, 1, 2, 3, 9, 20]);
        let same = self.choices.one_in(2).then(|| Sort::choose(self.choices));
        (0..count).map(|_| same.unwrap_or_else(|| Sort::choose(self.choices))).collect()
    }

    fn declare(&mut self, signature: Signature) -> u32 {
        self.signatures.push(signature);
        self.signatures.len() as u32 - 1
    }

    /// Pops into a variable of a sort, or drops the value if there is none.
    fn keep(&mut self, sort: Sort) {
        let fitting = self.variables.iter().filter(|&&local| self.locals[local as usize] == sort);
        let fitting: Vec<_> = fitting.map(|&local| I::Set(local)).collect();
        let instruction = if fitting.is_empty() { I::Drop } else { self.choices.pick(&fitting) };
        self.emit([instruction]);
    }

    /// Pops into a new local.
    fn store(&mut self, sort: Sort) -> u32 {
        let local = self.locals.len() as u32;
        self.locals.push(sort);
        self.emit([I::Set(local)]);
        local
    }

    fn placeholder(&mut self, jump: fn(u32) -> I) -> Placeholder {
        self.emit([jump(0)]);
        (self.function.code.len() - 1, jump)
    }

    fn resolve(&mut self, (index, jump): Placeholder) {
        self.function.code[index] = jump(self.here());
    }

    fn here(&self) -> u32 {
        self.function.code.len() as u32
    }

    fn emit(&mut self, instructions: impl IntoIterator<Item = I>) {
        self.function.code.extend(instructions);
    }
}
