//! The warning for a hole, and the errors that it must not cause.
//!
//! In `size(?)`, nothing says which instance of `Size` is meant. That is no mistake, since what
//! fills the hole will say so. Such a type is *left by a hole*. It can be far from that hole:
//!
//! ```text
//! fun parse(text : string) = ?        string -> a, where the hole leaves `a`
//! fun main() = size(parse("1"))       so it leaves the type that this use chooses for `a`
//! ```
//!
//! If no default fits such a type, it becomes `void`, and its constraints are not checked.
//! `specialize` makes a method that has no instance there fault, as the hole itself would.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::Solver;
use crate::diagnostic::phrase::count;
use crate::diagnostic::{Diagnostic, Tag};
use crate::model::tree::{Body, Target};
use crate::model::{DefId, Need, Printer, Traces, Ty};
use crate::stack::guarded;

/// A warning shows at most this many constraints on the type of its hole.
const MOST_CONSTRAINTS: usize = 8;

impl Solver<'_> {
    /// Gives each hole those of the body's needs that say what its type may be.
    pub(super) fn constrain_holes<'n>(
        &self,
        body: &mut Body,
        needs: impl Iterator<Item = &'n Need>,
    ) {
        if body.holes.is_empty() {
            return;
        }
        let types = &self.program.types;
        // An annotation's variable is decided already, whatever is needed of it.
        let is_undecided = |param: &u32| body.params[*param as usize].name.is_none();
        let mut of_param = HashMap::<u32, Vec<Need>>::new();
        for need in needs {
            if let Some(param) = types.params_in(need.constraint.ty).into_iter().find(is_undecided)
            {
                of_param.entry(param).or_default().push(*need);
            }
        }
        for hole in &mut body.holes {
            let params = types.params_in(body.exprs[hole.expr].ty);
            let needs = params.iter().filter_map(|param| of_param.get(param)).flatten();
            hole.context = needs.take(MOST_CONSTRAINTS).copied().collect();
        }
    }

    pub(super) fn warn_of_holes(&mut self, body: &Body) {
        if body.holes.is_empty() {
            return;
        }
        let program = &*self.program;
        let wanted = body.holes.iter().map(|hole| body.exprs[hole.expr].ty);
        let listed = body.holes.iter().flat_map(|hole| &hole.locals).map(|&it| body.locals[it].ty);
        let shown: HashSet<Ty> = wanted.chain(listed).collect();
        let mut printer = Printer::for_types_in(program, body, &Vec::from_iter(shown));
        for hole in &body.holes {
            let expr = &body.exprs[hole.expr];
            if program.types.has(expr.ty, Traces::ERROR) {
                continue;
            }
            let (name, ty) = (program.sources.text(expr.span), printer.hole(body, hole));
            let mut lines: Vec<_> = (hole.locals.iter())
                .map(|&id| format!("    {} : {}", body.locals[id].name, printer.local(body, id)))
                .collect();
            if hole.unlisted > 0 && !lines.is_empty() {
                lines.push(format!("    and {}", count(hole.unlisted, "earlier one")));
            }
            let mut warning = Diagnostic::warning(
                "W0302",
                format!("the hole `{name}` needs a value of type `{ty}`"),
            )
            .with_tag(Tag::Hole)
            .with_label(expr.span, "");
            if !lines.is_empty() {
                warning =
                    warning.with_note(format!("the locals in scope are\n{}", lines.join("\n")));
            }
            self.diagnostics.push(warning);
        }
    }

    /// The type parameters of a body that are left by a hole.
    pub(super) fn left_by_holes(&mut self, body: &Body) -> HashSet<u32> {
        let wanted: HashSet<Ty> = body.holes.iter().map(|hole| body.exprs[hole.expr].ty).collect();
        let mut left = HashSet::new();
        for ty in wanted {
            self.leave(body, ty, &mut left);
        }
        // A `let` comes before its uses, so its parameters are known by the time that they are met.
        for used in &body.uses {
            for (&arg, position) in used.type_args.iter().zip(0..) {
                let is_left = match used.target {
                    Target::Def(def) => self.left_in_scheme(def).contains(&position),
                    Target::Local(local) => body.locals[local].binding.is_some_and(|it| {
                        left.contains(&(body.bindings[it].params.start + position))
                    }),
                };
                if is_left {
                    self.leave(body, arg, &mut left);
                }
            }
        }
        left
    }

    /// Adds the parameters of a type, but not an annotation's variables, which no hole can decide.
    fn leave(&self, body: &Body, ty: Ty, left: &mut HashSet<u32>) {
        let params = self.program.types.params_in(ty).into_iter();
        left.extend(params.filter(|&param| body.params[param as usize].name.is_none()));
    }

    /// The same for another definition. A scheme's parameters have the same numbers in its body.
    fn left_in_scheme(&mut self, def: DefId) -> Rc<HashSet<u32>> {
        if let Some(known) = self.left_by_holes.get(&def) {
            return known.clone();
        }
        // The empty entry ends the search where folds use each other.
        self.left_by_holes.insert(def, Rc::default());
        let definition = &self.program.defs[def];
        let body = definition.body.clone().filter(|_| !definition.is_declared);
        let left =
            Rc::new(body.map_or_else(HashSet::new, |it| guarded(|| self.left_by_holes(&it))));
        self.left_by_holes.insert(def, left.clone());
        left
    }
}
