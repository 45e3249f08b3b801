//! Machines that are defined by `cofix`.
//!
//! A definition must not need an output in order to work out that same output. So the generator
//! counts its *lead*: how many `cons` stand between the top of the definition and the place in
//! hand. The machine may name itself where the lead is at least one, and each `receive` on it uses
//! up one more. In `cons(0, cons(1, map2(f, self, receive(i, self))))` the lead of `map2` is two.

use super::call::Demand;
use super::{Depth, Generator};
use crate::model::{Expr, Pattern, Type};

pub(super) const COFIX: &str = "Codata.Machine.cofix";

impl Generator<'_> {
    /// A function that `cofix` can take. Its parameter is kept out of scope, so that no other rule
    /// uses it.
    pub(super) fn productive_definition(&mut self, machine: &Type) -> Option<Expr> {
        let name = self.fresh("self");
        let body = self.behind_cons(&Expr::local(&name, machine), 0, 3)?;
        Some(Expr::lambda(vec![Pattern::bind(&name, machine)], body))
    }

    fn behind_cons(&mut self, this: &Expr, lead: usize, depth: Depth) -> Option<Expr> {
        let output = self.expr(&this.ty.arguments()[1], 1)?;
        let rest = self.leading(this, lead + 1, depth)?;
        self.library_call("Codata.Machine.cons", vec![output, rest])
    }

    /// A machine of the same type as `this`, which looks fewer than `lead` steps ahead in it.
    fn leading(&mut self, this: &Expr, lead: usize, depth: Depth) -> Option<Expr> {
        let [input, output] = this.ty.arguments() else { unreachable!("expected a machine") };
        let Some(inner) = depth.checked_sub(1).filter(|_| self.chance(75)) else {
            return (0..self.below(lead)).try_fold(this.clone(), |machine, _| {
                let input = self.expr(input, 0)?;
                self.library_call("Codata.Machine.receive", vec![input, machine])
            });
        };
        let function = |it: &mut Self, arity: usize| {
            it.fuel += 1;
            it.lambda(&vec![output.clone(); arity], |it| it.body(output, 1))
        };
        let own = |it: &mut Self| it.leading(this, lead, inner);
        let any = |it: &mut Self| if it.chance(30) { it.plain_machine(&this.ty) } else { own(it) };
        let is_stream = input.name() == "unit";
        let (name, arguments) = match self.below(10) {
            0..3 => return self.behind_cons(this, lead, inner),
            3 if is_stream => {
                ("Codata.Stream.scan", vec![function(self, 2)?, self.expr(output, 0)?, own(self)?])
            }
            4 if is_stream => ("Codata.Stream.merge", vec![any(self)?, any(self)?]),
            3..6 => ("Codata.Machine.map_machine", vec![function(self, 1)?, own(self)?]),
            _ => ("Codata.Machine.map2_machine", vec![function(self, 2)?, any(self)?, any(self)?]),
        };
        self.library_call(name, arguments)
    }

    pub(super) fn plain_machine(&mut self, ty: &Type) -> Option<Expr> {
        self.call(self.library_function("Codata.Machine.machine")?, Demand::giving(ty), 0)
    }

    pub(super) fn corecursive_machine(&mut self, ty: &Type) -> Option<Expr> {
        self.call(self.library_function(COFIX)?, Demand::giving(ty), 0)
    }

    /// Outputs of a new machine that is defined by `cofix`.
    pub(super) fn corecursive_outputs(&mut self) -> Option<Expr> {
        let input = if self.chance(60) { Type::simple("unit") } else { self.scalar() };
        let ty = Type::named("Machine", [input, self.ty(0)]);
        self.corecursive_machine(&ty).and_then(|machine| self.outputs(machine))
    }

    /// A stream's first outputs, or what a machine shows after some inputs.
    pub(super) fn outputs(&mut self, machine: Expr) -> Option<Expr> {
        let input = machine.ty.arguments()[0].clone();
        if input.name() == "unit" {
            let count = Expr::integer(&Type::simple("nat"), self.between(1, 9));
            return self.library_call("Codata.Stream.take", vec![count, machine]);
        }
        let inputs = self.expr(&Type::list(input), 0)?;
        let later = self.library_call("Codata.Machine.receive_all", vec![inputs, machine])?;
        self.library_call("Codata.Machine.observe", vec![later])
    }
}
