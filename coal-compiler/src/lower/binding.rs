//! Locals, and the `let`s that bind them.

use smallvec::SmallVec;

use super::Lowerer;
use super::call::Head;
use super::function::arity;
use super::template::{Callee, GraphId, Op};
use crate::ir::{self, Atom, Exit};
use crate::model::Generics;
use crate::model::tree::{BindingId, Body, LocalId, PatternId, PatternKind, UseId};

/// A local function is called directly, which hands it all that it captures at every call. One
/// that may capture more than this is made into a closure once instead.
const DIRECT_CAPTURES: usize = 200;

/// What a local stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    Value(Atom),
    /// A function, and a bound on how many variables it captures.
    Function(GraphId, usize),
    /// A variable of a generic `let`, by position.
    Generic(GraphId, u32),
    /// A fold that has its subject, and waits for further arguments.
    Partial(Callee, Atom),
    /// An entry of [`Lowerer::results`].
    ByNeed(usize),
    /// A value that may be a thunk.
    Forced(Atom),
}

impl Lowerer<'_> {
    pub(super) fn define(&mut self, local: LocalId, value: Atom) {
        self.locals[local.index()] = Some(Meaning::Value(value));
    }

    pub(super) fn local(&mut self, local: LocalId, at: UseId) -> Head {
        if let Some(hole) = self.postponed.hole_of(self.body, local) {
            return Head::Value(self.typed_hole(hole));
        }
        match self.locals[local.index()].expect("a local is bound before it is used") {
            Meaning::Value(value) => Head::Value(value),
            Meaning::Function(graph, captures) => {
                self.out.captures += captures;
                Head::Function(Callee::Local(graph, Some(at)), None)
            }
            Meaning::Generic(graph, index) => {
                Head::Value(self.out.push(Op::Instance(graph, index, at), []))
            }
            Meaning::Forced(thunk) => Head::Value(self.out.plain(ir::Op::Force, [thunk])),
            Meaning::Partial(fold, subject) => Head::Function(fold, Some(subject)),
            Meaning::ByNeed(index) => Head::Value(self.demand_result(index)),
        }
    }

    pub(super) fn binding(&mut self, id: BindingId) {
        if self.postponed.skips(id) {
            return;
        }
        let binding = &self.body.bindings[id];
        let mut generics = Generics::of_binding(&self.program.types, self.body, binding);
        // A value that was copied for each layout would be computed more than once.
        let is_function = matches!(self.body.patterns[binding.pattern].kind, PatternKind::Bind(_))
            && arity(self.body, binding.value) > 0;
        if is_function {
            let ty = self.body.exprs[binding.value].ty;
            generics = self.shared.element_params.mark(self.program, ty, generics);
        }
        let generics = if generics.matter() { generics } else { Generics::default() };
        match self.body.patterns[binding.pattern].kind {
            PatternKind::Bind(local) if is_function => {
                let (before, is_generic) = (self.out.captures, generics.matter());
                let graph = self.function(binding.value, generics);
                let captures = self.out.captures - before;
                self.locals[local.index()] = Some(if is_generic || captures <= DIRECT_CAPTURES {
                    Meaning::Function(graph, captures.min(DIRECT_CAPTURES))
                } else {
                    Meaning::Value(self.out.push(Op::Call(Callee::Local(graph, None)), []))
                });
            }
            _ if generics.matter() => self.generic_binding(id, generics),
            _ => {
                let value = self.value(binding.value);
                self.bind(binding.pattern, value);
            }
        }
    }

    fn generic_binding(&mut self, id: BindingId, generics: Generics) {
        let binding = &self.body.bindings[id];
        let locals = bound_locals(self.body, binding.pattern);
        let graph = self.graph(0, generics, |this, _| {
            let value = this.value(binding.value);
            this.bind(binding.pattern, value);
            let values = locals.iter().map(|local| match this.locals[local.index()] {
                Some(Meaning::Value(value)) => value,
                _ => unreachable!("the pattern has just bound it"),
            });
            this.out.exit(Exit::Return(values.collect()));
        });
        self.out.push(Op::Generic(graph, id, locals.len() as u32), []);
        for (index, local) in locals.into_iter().enumerate() {
            self.locals[local.index()] = Some(Meaning::Generic(graph, index as u32));
        }
    }
}

fn bound_locals(body: &Body, pattern: PatternId) -> SmallVec<[LocalId; 2]> {
    let mut locals = SmallVec::new();
    let mut pending: SmallVec<[PatternId; 4]> = smallvec::smallvec![pattern];
    while let Some(pattern) = pending.pop() {
        match &body.patterns[pattern].kind {
            PatternKind::Bind(local) | PatternKind::Recurse(local, ..) => locals.push(*local),
            PatternKind::As(inner, local) => {
                locals.push(*local);
                pending.push(*inner);
            }
            PatternKind::Constructor(_, parts) | PatternKind::Tuple(parts) => {
                pending.extend_from_slice(parts);
            }
            PatternKind::List(heads, tail) => pending.extend(heads.iter().copied().chain(*tail)),
            PatternKind::Record(fields, rest) => {
                pending.extend(fields.iter().map(|field| field.value).chain(*rest));
            }
            PatternKind::Or(alternatives) => pending.push(alternatives[0]),
            PatternKind::Wildcard | PatternKind::Integer(..) | PatternKind::Literal(_) => {}
        }
    }
    locals
}
