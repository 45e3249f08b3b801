//! Generates code that makes, changes and reads arrays.
//!
//! Nothing here keeps to the rule that an array is shared before a change if it is used afterwards.
//! The engines must agree on code that breaks it too.

use coal_bytecode::{Instruction as I, Kind, Primitive as P};

use super::sort::Element;
use super::{Generator, Placeholder, Signature, Sort};

/// The primitives that read and write each layout, by the number that `array.replicate` takes.
const ACCESSORS: [(P, P); 6] = [
    (P::ArrayGet, P::ArraySet),
    (P::ArrayGetU8, P::ArraySetU8),
    (P::ArrayGetI32, P::ArraySetI32),
    (P::ArrayGetI64, P::ArraySetI64),
    (P::ArrayGetF64, P::ArraySetF64),
    (P::ArrayGetRow, P::ArraySetRow),
];

impl Element {
    fn sort(self) -> Sort {
        match self {
            Self::Big => Sort::Big,
            Self::Boxed(kind) => Sort::Boxed(kind),
            Self::Row => Sort::Array(Self::Boxed(Kind::I32)),
        }
    }

    /// The layouts that can hold it.
    fn layouts(self) -> &'static [usize] {
        match self {
            Self::Big => &[0, 0, 0, 5],
            Self::Boxed(Kind::I64) => &[3, 3, 3, 0],
            Self::Boxed(Kind::F64) => &[4, 4, 4, 0],
            Self::Boxed(_) => &[1, 1, 1, 2, 2, 2, 0],
            Self::Row => &[5, 5, 5, 0],
        }
    }
}

impl Generator<'_, '_> {
    /// Some variables that hold versions of a few arrays, and a loop that works on them.
    pub(super) fn juggle_arrays(&mut self, signature: &Signature, depth: usize) {
        let (element, known) = (Element::choose(self.choices), self.variables.len());
        for _ in 0..2 + self.choices.below(2) {
            self.expression(Sort::Array(element), 1);
            let local = self.store(Sort::Array(element));
            self.variables.push(local);
        }
        let (arrays, turns) = (self.variables[known..].to_vec(), self.choices.pick(&[1, 4, 9, 25]));
        self.repeat(turns, |this| {
            for _ in 0..=this.choices.below(5) {
                let (array, other) = (this.choices.pick(&arrays), this.choices.pick(&arrays));
                match this.choices.below(12) {
                    0..5 => this.change_variable(array, array, element),
                    5 => this.change_variable(array, other, element),
                    6 | 7 => this.emit([I::Get(array), I::Primitive(P::ArrayShare), I::Set(other)]),
                    8 => this.shorten(array),
                    9 => this.statements(signature, depth),
                    _ => this.print_some_element(array, element),
                }
            }
        });
        arrays.into_iter().for_each(|array| self.print_elements(array, element));
        self.variables.truncate(known);
    }

    pub(super) fn new_array(&mut self, element: Element) {
        if self.choices.one_in(8) {
            self.expression(element.sort(), 0);
            self.literal(Sort::List);
            return self.emit([I::Make(1, 2), I::Primitive(P::ArrayFromList)]);
        }
        let (length, layout) =
            (self.choices.pick(&[3, 0, 1, 8, 20, 50, 130]), self.layout(element));
        self.emit([I::ConstI64(length)]);
        self.expression(element.sort(), 0);
        self.emit([I::ConstI32(layout as i32), I::Primitive(P::ArrayReplicate)]);
        if length == 0 {
            self.emit([I::ConstI64(0)]);
            self.write(element, 0);
        }
    }

    pub(super) fn changed_array(&mut self, element: Element, depth: usize) {
        let array = self.some_array(element, depth);
        self.change(array, element, depth);
    }

    /// Pushes an element of some array.
    pub(super) fn element(&mut self, element: Element, depth: usize) {
        let array = self.some_array(element, depth);
        self.array_and_index(array, 0);
        self.read(element);
    }

    fn some_array(&mut self, element: Element, depth: usize) -> u32 {
        self.expression(Sort::Array(element), depth);
        self.store(Sort::Hidden)
    }

    /// Seldom one that cannot hold the element.
    fn layout(&mut self, element: Element) -> usize {
        if self.choices.one_in(256) {
            self.choices.below(ACCESSORS.len())
        } else {
            self.choices.pick(element.layouts())
        }
    }

    /// Pushes an array, which it may share, and an index below its length plus `beyond`.
    fn array_and_index(&mut self, array: u32, beyond: i64) {
        self.emit([I::Get(array)]);
        if self.choices.one_in(3) {
            self.emit([I::Primitive(P::ArrayShare)]);
        }
        self.expression(Sort::I32, 0);
        self.emit([I::Primitive(P::I32ToI64), I::ConstI64(0xffff), I::Primitive(P::AndI64)]);
        self.emit([I::Get(array), I::Primitive(P::ArrayLength), I::ConstI64(beyond)]);
        self.emit([P::AddI64, P::RemI64].map(I::Primitive));
    }

    fn change_variable(&mut self, from: u32, to: u32, element: Element) {
        self.change(from, element, 1);
        self.emit([I::Set(to)]);
    }

    /// Pushes a changed version of the array in a local.
    fn change(&mut self, array: u32, element: Element, depth: usize) {
        match self.choices.below(8) {
            0..3 if element == Element::Row => self.change_row(array),
            6 => {
                self.emit([I::Get(array), I::Get(array), I::Primitive(P::ArrayLength)]);
                self.write(element, depth);
            }
            7 => {
                self.array_and_index(array, 0);
                self.expression(element.sort(), depth);
                self.emit([I::Primitive(P::ArrayWith)]);
            }
            _ => {
                self.array_and_index(array, 1);
                self.write(element, depth);
            }
        }
    }

    /// Takes a row from its slot, changes it and stores it back.
    fn change_row(&mut self, holder: u32) {
        self.array_and_index(holder, 0);
        let index = self.store(Sort::Number(Kind::I64));
        self.emit([I::Get(index), I::Get(holder), I::Get(index), I::Primitive(P::ArrayGetRow)]);
        self.emit([I::Get(holder), I::Primitive(P::ArrayShareRow)]);
        let row = self.store(Sort::Hidden);
        self.change(row, Element::Boxed(Kind::I32), 0);
        self.emit([I::Primitive(P::ArraySetRow)]);
    }

    /// Removes the last element, unless it is the only one.
    fn shorten(&mut self, array: u32) {
        self.emit([I::Get(array), I::ConstI64(1), I::Primitive(P::ArrayHas)]);
        let skip = self.placeholder(I::JumpUnless);
        self.emit([I::Get(array)]);
        if !self.choices.one_in(8) {
            self.emit([I::Primitive(P::ArrayShare)]);
        }
        self.emit([I::Primitive(P::ArrayPop), I::Set(array)]);
        self.resolve(skip);
    }

    /// With an array and an index on the stack, stores something there.
    fn write(&mut self, element: Element, depth: usize) {
        let (_, set) = ACCESSORS[self.layout(element)];
        match set.params()[2] {
            Kind::Any => self.expression(element.sort(), depth),
            kind => self.expression(Sort::Number(kind), depth),
        }
        self.emit([I::Primitive(set)]);
    }

    /// With an array and an index on the stack, pushes the element as an `any`.
    fn read(&mut self, element: Element) {
        let (get, _) = ACCESSORS[self.layout(element)];
        self.emit([I::Primitive(get)]);
        match get.result() {
            Kind::I32 => self.emit([I::Primitive(P::BoxI32)]),
            Kind::I64 => self.emit([I::Primitive(P::BoxI64)]),
            Kind::F64 => self.emit([I::Primitive(P::BoxF64)]),
            _ => {}
        }
    }

    fn print_some_element(&mut self, array: u32, element: Element) {
        self.expression(Sort::I32, 0);
        self.emit([I::Primitive(P::I32ToI64)]);
        let index = self.store(Sort::Number(Kind::I64));
        let outside = self.print_if_within(array, index, element);
        self.resolve(outside);
    }

    fn print_elements(&mut self, array: u32, element: Element) {
        self.emit([I::ConstI64(0)]);
        let (index, head) = (self.store(Sort::Number(Kind::I64)), self.here());
        let outside = self.print_if_within(array, index, element);
        self.emit([I::Get(index), I::ConstI64(1), I::Primitive(P::AddI64), I::Set(index)]);
        self.emit([I::Jump(head)]);
        self.resolve(outside);
    }

    /// Gives the jump that is taken for an index outside the array.
    fn print_if_within(&mut self, array: u32, index: u32, element: Element) -> Placeholder {
        self.emit([I::Get(array), I::Get(index), I::Primitive(P::ArrayHas)]);
        let outside = self.placeholder(I::JumpUnless);
        self.emit([I::Get(array), I::Get(index)]);
        self.read(element);
        if element == Element::Row {
            self.emit([I::ConstI64(0)]);
            self.read(Element::Boxed(Kind::I32));
        }
        let to_text: &[P] = match element {
            Element::Big => &[P::FormatBig],
            Element::Boxed(Kind::I64) => &[P::UnboxI64, P::FormatI64],
            Element::Boxed(Kind::F64) => &[P::UnboxF64, P::FormatF64],
            _ => &[P::UnboxI32, P::I32ToI64, P::FormatI64],
        };
        self.emit(to_text.iter().copied().map(I::Primitive));
        self.emit([I::Primitive(P::IoWrite), I::Drop]);
        outside
    }
}
