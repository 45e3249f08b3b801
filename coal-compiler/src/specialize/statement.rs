//! Copies one statement of a template.

use super::Specializer;
use super::callee::call_function;
use super::closures::Value;
use super::copy::{Context, Copier};
use super::problem::Problem;
use crate::ir::{self, Atom, Atoms, Builder};
use crate::library::VisibleInstances;
use crate::lower::template::{Callee, Op, Stmt, TypedOp, statement_size};
use crate::model::Program;
use crate::model::tree::{Body, Target};

impl<'a> Copier<'_, 'a> {
    pub(super) fn statement(&mut self, context: Context, stmt: &Stmt) -> Result<(), Problem> {
        self.locate(stmt.span);
        self.whole.spend(statement_size(stmt.args.len()))?;
        self.out(context).place = self.whole.origin.place;
        let args: Atoms = stmt.args.iter().map(|&arg| self.operand(context, arg)).collect();
        let atom = match stmt.op {
            Op::Nothing => return Ok(()),
            Op::Generic(graph, binding, results) => {
                self.leave_gap(context, graph, binding, results as usize);
                return Ok(());
            }
            Op::Instance(graph, index, at) => {
                let value = self.instance(context, graph, index as usize, at)?;
                self.define(context, stmt.result, value);
                return Ok(());
            }
            Op::Plain(ir::Op::Construct(tag)) => {
                let (whole, out) = self.parts(context);
                whole.construct(out, tag, &args)
            }
            Op::Plain(op) => self.out(context).push(op, args),
            Op::Call(callee) => self.call(context, callee, &args)?,
            Op::Delay(graph) => {
                let id = self.function(context, graph, None)?;
                self.out(context).push(ir::Op::Delay(id), [])
            }
            Op::Typed(ref op, ty) => {
                let visible =
                    self.visible(|program, body| VisibleInstances::of_type(program, body, ty));
                let ty = self.ground(context, ty);
                let (whole, out) = self.parts(context);
                match op {
                    TypedOp::Compare(test) => {
                        whole.compare(out, *test, ty, visible, [args[0], args[1]])?
                    }
                    TypedOp::Array(op) => whole.array(out, *op, ty, &args),
                    TypedOp::Select(label) => whole.select(out, *label, ty, args[0]),
                    TypedOp::Extend(labels) => whole.extend(out, labels, ty, &args)?,
                    TypedOp::Replace(labels) => whole.replace(out, labels, ty, &args)?,
                    TypedOp::Restrict(labels) => whole.restrict(out, labels, ty, args[0])?,
                }
            }
        };
        self.define(context, stmt.result, Value { owner: context.member, atom });
        Ok(())
    }

    /// The instances that a call sees. Only in a generic standard copy is there a need to `look`.
    fn visible(
        &mut self,
        look: impl FnOnce(&mut Program, &Body) -> VisibleInstances,
    ) -> VisibleInstances {
        if self.definition.is_standard && self.visible == VisibleInstances::All {
            return look(self.whole.program, &self.definition.body);
        }
        self.visible
    }

    fn parts(&mut self, context: Context) -> (&mut Specializer<'a>, &mut Builder) {
        (self.whole, &mut self.nest.members[context.member].builder)
    }

    fn call(&mut self, context: Context, callee: Callee, args: &[Atom]) -> Result<Atom, Problem> {
        match callee {
            Callee::Local(graph, at) => {
                let id = self.function(context, graph, at)?;
                let arity = self.definition.template.arity(graph);
                Ok(call_function(self.out(context), id, arity, args))
            }
            Callee::Global(at) if let Some(&known) = self.wide_uses.get(&(context.scope, at)) => {
                let (whole, out) = self.parts(context);
                Ok(whole.call(out, known, args))
            }
            Callee::Global(at) => {
                let used = &self.definition.body.uses[at];
                let Target::Def(def) = used.target else {
                    unreachable!("the use is of a top-level name")
                };
                let visible = self
                    .visible(|program, body| VisibleInstances::of_use(program, body, def, used));
                let types = self.type_args(context, at);
                if let Some(constant) = self.whole.convert_literal(def, &types, visible, args) {
                    return Ok(constant);
                }
                let is_wide = types.spilled();
                let callable = self.whole.callable(def, types, visible)?;
                if is_wide {
                    self.wide_uses.insert((context.scope, at), callable);
                }
                let (whole, out) = self.parts(context);
                Ok(whole.call(out, callable, args))
            }
        }
    }
}
