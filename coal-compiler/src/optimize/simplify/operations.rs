//! Simplifies one statement, given what is known of its operands.

use coal_bytecode::{Effect, Kind, Primitive};
use smallvec::smallvec;

use super::Simplifier;
use crate::ir::{Atom, Atoms, Constant, Exit, FuncId, Op, PRODUCT_TAG, PlaceId, are_constant};
use crate::optimize::arithmetic::{self, Rewrite};
use crate::optimize::inlining::{Argument, DEEPEST};
use crate::optimize::output::Expression;

impl Simplifier<'_> {
    /// Gives the results, unless control does not come back.
    pub(super) fn operation(
        &mut self,
        op: Op,
        args: Atoms,
        place: PlaceId,
        is_tail: bool,
    ) -> Option<Atoms> {
        let value = match op {
            Op::Call(callee) => return self.call(callee, args, place, is_tail),
            Op::Apply | Op::Perform => return self.apply(op, args, place, is_tail),
            // Two equal arrays that were made into one could not both change in place.
            Op::Primitive(Primitive::ArrayReplicate) => self.output.push(op, args, 1, place)[0],
            Op::Primitive(primitive) if primitive.effect() == Effect::Pure => {
                self.primitive(primitive, &args, place)
            }
            Op::Construct(tag) => self.construct(tag, args, place),
            Op::Field { index, count, product } => {
                self.field(args[0], index, count, product, place)
            }
            Op::Closure(function) => self.closure(function, args, place),
            Op::Delay(body) if self.summaries[body.index()].is_trivial_thunk => {
                let args = args.into_iter().chain([Atom::UNIT]).collect();
                return self.call(body, args, place, false);
            }
            Op::Force if self.is_evaluated(args[0]) => args[0],
            Op::Force => self.output.push_once(Expression::new(op, &args), place),
            Op::Global(function) => self.global(function, place),
            Op::Present if self.is_present(args[0]) => args[0],
            Op::Present => self.output.push(op, args, 1, place)[0],
            Op::Primitive(_) | Op::Delay(_) | Op::Host(_) | Op::Hole | Op::Fill { .. } => {
                let result_count = usize::from(!matches!(op, Op::Fill { .. }));
                return Some(self.output.push(op, args, result_count, place));
            }
        };
        Some(smallvec![value])
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Atom], place: PlaceId) -> Atom {
        let definition = |atom| self.output.definition(atom);
        match arithmetic::rewrite(primitive, args, self.constants, definition) {
            Some(Rewrite::Value(value)) => value,
            Some(Rewrite::Primitive(primitive, args)) => self.primitive(primitive, &args, place),
            Some(Rewrite::TestLowBits { and, value, mask }) => {
                let bits = self.primitive(and, &[value, mask], place);
                self.primitive(primitive, &[bits, args[1]], place)
            }
            None => self.output.push_once(Expression::new(Op::Primitive(primitive), args), place),
        }
    }

    fn construct(&mut self, tag: u32, fields: Atoms, place: PlaceId) -> Atom {
        if are_constant(&fields) {
            self.constants.intern(Constant::Block(tag, fields[..].into()))
        } else if let Some(original) = self.taken_from(tag, &fields) {
            original
        } else {
            self.output.push(Op::Construct(tag), fields, 1, place)[0]
        }
    }

    /// The value that has this tag and exactly these fields, if they were read from one.
    ///
    /// In `match x { Both(a, b) => (a, b) | … }` the pair has the very bytes of `x`, but `x` must not
    /// stand in for it. The pair's fields are read as those of a product, which other passes take
    /// as proof that `x` has no other constructor.
    fn taken_from(&self, tag: u32, fields: &[Atom]) -> Option<Atom> {
        let first = self.output.definition(fields[0])?;
        let Op::Field { product, .. } = first.op else { return None };
        let (original, count) = (first.args[0], fields.len() as u32);
        let original_tag = if product {
            Some(PRODUCT_TAG as i32)
        } else {
            self.output.tag(self.constants, original).filter(|&tag| tag != PRODUCT_TAG as i32)
        };
        let is_its_field = |(index, &field)| {
            let read = self.output.definition(field);
            read.is_some_and(|read| {
                read.op == Op::Field { index, count, product } && read.args[0] == original
            })
        };
        (original_tag == Some(tag as i32) && (0..).zip(fields).all(is_its_field))
            .then_some(original)
    }

    fn field(
        &mut self,
        block: Atom,
        index: u32,
        count: u32,
        product: bool,
        place: PlaceId,
    ) -> Atom {
        if let Some((Op::Construct(_), fields)) = self.output.built(self.constants, block)
            && fields.len() == count as usize
        {
            return self.output.refine(fields[index as usize]);
        }
        let op = Op::Field { index, count, product };
        match if product {
            Some(PRODUCT_TAG as i32)
        } else {
            self.output.tag(self.constants, block)
        } {
            Some(tag) => {
                let read = Expression { op, args: smallvec![block], tag: Some(tag as u32) };
                self.output.push_once(read, place)
            }
            None => self.output.push(op, smallvec![block], 1, place)[0],
        }
    }

    fn closure(&mut self, function: FuncId, captures: Atoms, place: PlaceId) -> Atom {
        if are_constant(&captures) {
            self.constants.intern(Constant::Closure(function, captures[..].into()))
        } else {
            self.output.push(Op::Closure(function), captures, 1, place)[0]
        }
    }

    fn is_evaluated(&self, value: Atom) -> bool {
        let op = self.output.definition(value).map(|stmt| stmt.op);
        value.as_var().is_none()
            || matches!(op, Some(Op::Construct(_) | Op::Closure(_) | Op::Force))
            || matches!(op, Some(Op::Primitive(primitive)) if primitive.result() != Kind::Any)
    }

    /// Only a parameter or the result of a call can turn out to be `absent`.
    fn is_present(&self, value: Atom) -> bool {
        match value {
            Atom::Var(_) => self.output.definition(value).is_some_and(|it| !it.op.runs_code()),
            Atom::Int(_) => true,
            Atom::Const(id) => self.constants[id] != Constant::Absent,
        }
    }

    fn global(&mut self, function: FuncId, place: PlaceId) -> Atom {
        let entry = &self.functions[function.index()].blocks[0];
        match (&entry.stmts[..], &entry.exit) {
            ([], Exit::Return(constant)) => constant[0],
            _ => self.output.push_once(Expression::new(Op::Global(function), &[]), place),
        }
    }

    fn apply(&mut self, op: Op, mut args: Atoms, place: PlaceId, is_tail: bool) -> Option<Atoms> {
        while let Some((Op::Closure(function), captures)) =
            self.output.built(self.constants, args[0])
        {
            let mut given: Atoms = captures.iter().chain(&args[1..]).copied().collect();
            let arity = self.functions[function.index()].params().len();
            if given.len() < arity {
                return Some(smallvec![self.closure(function, given, place)]);
            } else if given.len() == arity {
                return self.call(function, given, place, is_tail);
            }
            let surplus: Atoms = given.drain(arity..).collect();
            args = self.call(function, given, place, false)?;
            args.extend(surplus);
        }
        Some(self.output.push(op, args, 1, place))
    }

    fn call(
        &mut self,
        callee: FuncId,
        args: Atoms,
        place: PlaceId,
        is_tail: bool,
    ) -> Option<Atoms> {
        if !self.summaries[callee.index()].is_query {
            return self.call_anew(callee, args, place, is_tail);
        }
        let expression = Expression::new(Op::Call(callee), &args);
        if let Some(known) = self.output.recall(&expression) {
            return Some(smallvec![known]);
        }
        let results = self.call_anew(callee, args, place, is_tail)?;
        if let [result] = results[..] {
            self.output.remember(expression, result);
        }
        Some(results)
    }

    fn call_anew(
        &mut self,
        callee: FuncId,
        args: Atoms,
        place: PlaceId,
        is_tail: bool,
    ) -> Option<Atoms> {
        let function = &self.functions[callee.index()];
        if !self.decides_to_inline(callee, &args) {
            return Some(self.output.push(Op::Call(callee), args, function.result_count, place));
        }
        self.summaries[callee.index()].is_named_once = false;
        self.inlining.push(callee);
        let results = self.copy_body(function, args, is_tail, Some(place));
        self.inlining.pop();
        results
    }

    fn decides_to_inline(&mut self, callee: FuncId, args: &[Atom]) -> bool {
        let mut known = args.iter().map(|&arg| {
            let built_by = self.output.built(self.constants, arg).map(|built| built.0);
            let is_integer = matches!(arg, Atom::Const(id)
                if matches!(self.constants[id], Constant::I64(_) | Constant::Big(_)));
            Argument::new(built_by, is_integer || self.output.tag(self.constants, arg).is_some())
        });
        // Meeting a function again while inlining it is usually a cycle. But in `f << (g << h)`,
        // inlining `<<` meets another `<<` in the closure that it was given, and that one ends.
        let is_cycle =
            self.inlining.contains(&callee) && !known.clone().any(|arg| arg == Argument::Code);
        self.inlining.len() < DEEPEST
            && callee != self.inlining[0]
            && !is_cycle
            && self.budget.admits(&self.summaries[callee.index()], &mut known, self.repeats)
    }
}
