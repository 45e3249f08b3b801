//! Generates code that pushes a value of some sort.

use std::sync::LazyLock;

use coal_bytecode::{Constant, Instruction as I, Kind, Primitive as P};

use super::sort::Element;
use super::{ENOUGH_FUNCTIONS, Generator, Signature, Sort};

static PRIMITIVES: LazyLock<Vec<(P, Vec<Sort>, Sort)>> = LazyLock::new(|| {
    let typed =
        |&primitive| Sort::of_primitive(primitive).map(|(params, to)| (primitive, params, to));
    P::ALL.iter().filter_map(typed).collect()
});

impl Generator<'_, '_> {
    pub(super) fn expression(&mut self, sort: Sort, depth: usize) {
        let has_room = self.signatures.len() < ENOUGH_FUNCTIONS;
        match self.choices.below(if depth == 0 { 4 } else { 16 }) {
            0 => self.literal(sort),
            1..5 => self.variable(sort),
            5 if has_room => {
                let params = self.sorts();
                params.iter().for_each(|&param| self.expression(param, depth - 1));
                let callee =
                    self.declare(Signature { params, results: vec![sort], ..Signature::default() });
                self.emit([I::Call(callee)]);
            }
            6 if sort.kind() == Kind::Any => self.roundabout(sort, depth - 1),
            7..10 => self.compound(sort, depth - 1),
            _ => self.primitive(sort, depth - 1),
        }
    }

    fn variable(&mut self, sort: Sort) {
        // A local that is not a variable may be unset here, which only a number or a list survives.
        let is_set = |local: &u32| {
            self.variables.contains(local) || matches!(sort, Sort::Number(_) | Sort::List)
        };
        let fitting = (0..).zip(&self.locals).filter(|(_, other)| **other == sort);
        let fitting: Vec<u32> = fitting.map(|(local, _)| local).filter(is_set).collect();
        if fitting.is_empty() {
            return self.literal(sort);
        }
        let local = self.choices.pick(&fitting);
        self.emit([I::Get(local)]);
    }

    pub(super) fn literal(&mut self, sort: Sort) {
        let number = self.choices.integer();
        let constant = match sort {
            Sort::Number(Kind::I32) => return self.emit([I::ConstI32(number as i32)]),
            Sort::Number(Kind::I64) => return self.emit([I::ConstI64(number)]),
            Sort::Number(kind) => {
                let double = self.choices.double();
                let narrow = I::ConstF32((double as f32).to_bits());
                return self.emit([if kind == Kind::F32 {
                    narrow
                } else {
                    I::ConstF64(double.to_bits())
                }]);
            }
            Sort::Boxed(Kind::I64) => Constant::I64(number),
            Sort::Boxed(Kind::F64) => Constant::F64(self.choices.double().to_bits()),
            Sort::Boxed(_) => Constant::I32(number as i32),
            Sort::Big | Sort::Lazy => Constant::Big {
                negative: number < 0,
                magnitude: number.unsigned_abs().to_le_bytes().into(),
            },
            Sort::Text => {
                let texts = [
                    "",
                    " ",
                    "-12",
                    "héllo 🦉",
                    "a text that is long enough to be shared by its slices",
                ];
                Constant::String(self.choices.pick(&texts).to_owned())
            }
            Sort::List | Sort::Hidden => Constant::I32(0),
            Sort::Array(element) => return self.new_array(element),
            Sort::Function(count) => {
                Constant::Closure { function: self.plain_function(count), captures: Vec::new() }
            }
        };
        self.emit([I::Const(self.module.constants.len() as u32)]);
        self.module.constants.push(constant);
    }

    /// A function that takes all of a count of arguments at once, and is defined later than this.
    fn plain_function(&mut self, count: usize) -> u32 {
        let (params, results) = (vec![Sort::Big; count], vec![Sort::Big]);
        let fits = |other: &Signature| {
            other.captures == 0 && other.params == params && other.results == results
        };
        let is_exhausted = self.signatures.len() > 2 * ENOUGH_FUNCTIONS;
        match self.signatures.iter().rposition(fits) {
            Some(index) if is_exhausted || index > self.module.functions.len() => index as u32,
            _ => self.declare(Signature { params, results, ..Signature::default() }),
        }
    }

    fn primitive(&mut self, sort: Sort, depth: usize) {
        let fitting: Vec<_> = PRIMITIVES.iter().filter(|(_, _, result)| *result == sort).collect();
        if fitting.is_empty() {
            return self.compound(sort, depth);
        }
        let (primitive, params, _) = self.choices.pick(&fitting);
        params.iter().for_each(|&param| self.expression(param, depth));
        self.emit([I::Primitive(*primitive)]);
    }

    /// Passes a value through a block or a global, or gives one of the wrong sort.
    fn roundabout(&mut self, sort: Sort, depth: usize) {
        match self.choices.below(16) {
            15 => {
                let wrong = Sort::choose_any(self.choices);
                self.expression(wrong, depth);
            }
            10.. if self.signatures.len() < ENOUGH_FUNCTIONS => {
                let global =
                    self.declare(Signature { results: vec![sort], ..Signature::default() });
                self.emit([I::Global(global)]);
            }
            _ => {
                let (before, after) = (self.captures(0).len() as u32, self.choices.below(2) as u32);
                self.expression(sort, depth);
                (0..after).for_each(|_| self.expression(Sort::Text, depth));
                let count = before + 1 + after;
                self.emit([I::Make(before, count), I::Field(before, count)]);
            }
        }
    }

    /// What no single primitive gives.
    fn compound(&mut self, sort: Sort, depth: usize) {
        let has_room = self.signatures.len() < ENOUGH_FUNCTIONS;
        match (sort, self.choices.below(4)) {
            (Sort::List, _) => {
                self.expression(Sort::Big, depth);
                self.expression(Sort::List, depth);
                self.emit([I::Make(1, 2)]);
            }
            (Sort::Lazy, _) if has_room => {
                let thunk = self.closure_function(&[Sort::Hidden], Sort::Big, depth);
                self.emit([I::Thunk(thunk)]);
            }
            (Sort::Function(count), 0..3) if has_room => {
                let own = 1 + self.choices.below(count);
                let function =
                    self.closure_function(&vec![Sort::Big; own], Sort::wanting(count - own), depth);
                self.emit([I::Closure(function)]);
            }
            (Sort::Function(count), _) if count < Sort::MOST_ARGUMENTS => self.apply(count, depth),
            (Sort::Big, 0) => self.apply(0, depth),
            (Sort::Big, 1) => {
                self.variable(sort);
                self.enlarge();
            }
            (Sort::Big, 2) => {
                self.expression(Sort::Lazy, depth + 1);
                self.emit([I::Force]);
            }
            (Sort::Big, _) => self.element(Element::Big, depth),
            (Sort::Boxed(kind), _) if kind != Kind::F32 => {
                self.element(Element::Boxed(kind), depth)
            }
            (Sort::Array(Element::Boxed(Kind::I32)), 3) => self.element(Element::Row, depth),
            (Sort::Array(element), _) => self.changed_array(element, depth),
            (Sort::I32, 3) => self.read_document(depth),
            (Sort::I32, _) => self.first_character(),
            (Sort::Text, _) => self.slice(depth),
            _ => self.variable(sort),
        }
    }

    /// Pushes some captures, and declares a function that takes them.
    fn closure_function(&mut self, params: &[Sort], result: Sort, depth: usize) -> u32 {
        let captures = self.captures(depth);
        let (params, captures) = ([&captures, params].concat(), captures.len());
        self.declare(Signature { params, captures, results: vec![result], is_counted: false })
    }

    fn captures(&mut self, depth: usize) -> Vec<Sort> {
        let count = self.choices.pick(&[0, 1, 2, 3, 7]);
        let sorts: Vec<_> = (0..count).map(|_| Sort::choose_any(self.choices)).collect();
        sorts.iter().for_each(|&sort| self.expression(sort, depth.min(1)));
        sorts
    }

    /// Applies a function to all but `left` of its arguments.
    fn apply(&mut self, left: usize, depth: usize) {
        let given = self.choices.pick(&[1, 1, 2, 3, 5, 6, 8]).min(Sort::MOST_ARGUMENTS - left);
        self.expression(Sort::Function(left + given), depth + 1);
        (0..given).for_each(|_| self.expression(Sort::Big, depth.min(1)));
        self.emit([I::Apply(given as u32)]);
    }

    /// Makes the big integer on the stack longer by some bits. A few turns of that, and it is no
    /// longer small.
    pub(super) fn enlarge(&mut self) {
        let factor = 1 << self.choices.pick(&[7, 13, 20, 31]);
        self.emit([I::ConstI64(factor), I::Primitive(P::I64ToBig), I::Primitive(P::MulBig)]);
    }

    /// Reads from a string that is seldom empty.
    fn first_character(&mut self) {
        if self.choices.one_in(16) {
            self.variable(Sort::Text);
        } else {
            self.slice(1);
            self.expression(Sort::I32, 0);
            self.emit([P::StringFromChar, P::StringAppend].map(I::Primitive));
        }
        self.emit([I::ConstI64(0), I::Primitive(P::StringCharAt)]);
    }

    /// Drops the first few characters of a string.
    fn slice(&mut self, depth: usize) {
        self.expression(Sort::Text, depth);
        let (text, count) = (self.store(Sort::Hidden), self.choices.below(8) as i64);
        self.emit([I::Get(text), I::Get(text), I::ConstI64(count), I::Primitive(P::StringOffset)]);
        self.emit([I::Get(text), I::Primitive(P::StringSize), I::Primitive(P::StringSlice)]);
    }
}
