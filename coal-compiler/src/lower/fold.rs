//! Folds, and their results that are computed by need.
//!
//! `@r` must not be computed unless it is used, and then only once. A thunk does that, but costs an
//! allocation, so it is made only where two uses could both run:
//!
//! ```text
//! | Node(@l, v, @r) => if (x < v) then l else r    each use is a plain call of the fold
//! | Succ(@r) => r + r                              r = delay fold(n - 1);  force r + force r
//! ```
//!
//! Each use starts out as a call. To find a second use on the same path, the builder carries a bit,
//! called a *mark*, along every path for each `@` variable, and a use sets it. A use that finds its
//! mark set shares the result. So does a use inside another function, as that may run many times.
//! When the clause ends, all uses of a shared result are rewritten to force one thunk.
//!
//! `@*rs` is the same, but its call is of a small function that maps the fold over the part.

use smallvec::{SmallVec, smallvec};

use super::Lowerer;
use super::binding::Meaning;
use super::builder::{Destination, Position};
use super::function::{arity, clauses_arity};
use super::template::{Callee, GraphId, Op, TypedOp};
use crate::ir::{self, Atom, Atoms};
use crate::library::check_on_demand;
use crate::model::Generics;
use crate::model::tree::{Clause, ExprId, LocalId, Route, RouteId, Target, UseId};
use crate::stack::guarded;

#[derive(Clone, Copy)]
pub(super) struct Fold {
    pub(super) callee: Callee,
    pub(super) arity: usize,
}

/// An `@` variable of a fold that takes no argument but its subject.
pub(super) struct ByNeed {
    fold: Callee,
    subject: Atom,
    graph: GraphId,
    /// Which of the builder's marks says that a path has used it.
    mark: u32,
    /// The statement that would make the thunk, and its result.
    definition: (Position, Atom),
    uses: SmallVec<[Position; 2]>,
    is_shared: bool,
}

impl<'a> Lowerer<'a> {
    pub(super) fn fold(
        &mut self,
        subject: ExprId,
        extra: &[ExprId],
        clauses: &'a [Clause],
    ) -> Atom {
        let span = self.out.span;
        let mut args = self.values(&[subject]);
        args.extend(self.values(extra));
        self.out.span = span;
        let fold =
            self.graph(clauses_arity(self.body, clauses), Generics::default(), |this, args| {
                this.apply_fold(clauses, args);
            });
        self.out.push(Op::Call(Callee::Local(fold, None)), args)
    }

    /// Binds `@local`, or `name(@local)`, to the fold of `subject`.
    pub(super) fn define_result(
        &mut self,
        local: LocalId,
        name: Option<UseId>,
        route: Option<RouteId>,
        subject: Atom,
    ) {
        let Fold { callee, arity } = self.routed_fold(name, route);
        if arity > 1 {
            self.locals[local.index()] = Some(Meaning::Partial(callee, subject));
            return;
        }
        let graph = self.out.cursor.graph;
        let sibling = self.results.last().filter(|result| result.graph == graph);
        let mark = sibling.map_or(0, |sibling| sibling.mark + 1);
        let is_shared = mark >= u64::BITS;
        if !is_shared {
            self.out.replace_mark(mark, false);
        }
        let definition = (self.out.position(), self.out.push(Op::Nothing, []));
        self.locals[local.index()] = Some(Meaning::ByNeed(self.results.len()));
        let uses = SmallVec::new();
        self.results.push(ByNeed {
            fold: callee,
            subject,
            graph,
            mark,
            definition,
            uses,
            is_shared,
        });
    }

    /// The fold of `subject`, as something to force.
    pub(super) fn suspend_result(
        &mut self,
        name: Option<UseId>,
        route: Option<RouteId>,
        subject: Atom,
    ) -> Atom {
        let fold = self.routed_fold(name, route).callee;
        let delay = self.delayed_call(fold, subject);
        self.out.push(delay, [])
    }

    fn delayed_call(&mut self, fold: Callee, subject: Atom) -> Op {
        self.thunk(|this, _| {
            let value = this.out.push(Op::Call(fold), [subject]);
            this.out.deliver(value, Destination::Return);
        })
    }

    fn routed_fold(&mut self, name: Option<UseId>, route: Option<RouteId>) -> Fold {
        let fold = self.find_fold(name);
        route.map_or(fold, |route| Fold { callee: self.along(route, fold.callee), arity: 1 })
    }

    /// A function that applies `fold` at the ends of a route.
    fn along(&mut self, route: RouteId, fold: Callee) -> Callee {
        if let Route::Here = self.body.routes[route] {
            return fold;
        }
        let graph = self.graph(1, Generics::default(), |this, params| {
            let value = this.follow(route, fold, params[0]);
            this.out.deliver(value, Destination::Return);
        });
        Callee::Local(graph, None)
    }

    /// A copy of `part`, with the results of `fold` at the ends of a route.
    fn follow(&mut self, route: RouteId, fold: Callee, part: Atom) -> Atom {
        let body = self.body;
        guarded(|| match &body.routes[route] {
            Route::Here => self.out.push(Op::Call(fold), [part]),
            &Route::Elements(map, inner) => {
                let each = self.along(inner, fold);
                let each = self.out.push(Op::Call(each), []);
                self.out.push(Op::Call(Callee::Global(map)), [each, part])
            }
            Route::Tuple(routes) => {
                let (count, mut items) = (routes.len() as u32, Atoms::new());
                for (inner, index) in routes.iter().zip(0..) {
                    let item =
                        self.out.plain(ir::Op::Field { index, count, product: true }, [part]);
                    items.push(inner.map_or(item, |inner| self.follow(inner, fold, item)));
                }
                self.out.plain(ir::Op::Construct(0), items)
            }
            Route::Record(ty, routes) => {
                let mut values = Atoms::new();
                for &(label, inner) in routes {
                    let field = self.out.push(Op::Typed(TypedOp::Select(label), *ty), [part]);
                    values.push(self.follow(inner, fold, field));
                }
                values.push(part);
                let labels = routes.iter().map(|&(label, _)| label).collect();
                self.out.push(Op::Typed(TypedOp::Replace(labels), *ty), values)
            }
        })
    }

    fn find_fold(&mut self, name: Option<UseId>) -> Fold {
        let Some(name) = name else { return self.fold.expect("`@` occurs only in a fold") };
        let Target::Def(def) = self.body.uses[name].target else {
            unreachable!("only a top-level fold has a name")
        };
        let arity = *self.shared.fold_arities.entry(def).or_insert_with(|| {
            let body = check_on_demand(self.program, def);
            arity(&body, body.root)
        });
        Fold { callee: Callee::Global(name), arity }
    }

    pub(super) fn demand_result(&mut self, index: usize) -> Atom {
        let result = &mut self.results[index];
        result.is_shared = result.is_shared
            || result.graph != self.out.cursor.graph
            || self.out.replace_mark(result.mark, true);
        result.uses.push(self.out.position());
        self.out.push(Op::Call(result.fold), [result.subject])
    }

    /// Gives a thunk to those results, from `first` on, that need one. All their uses are known.
    pub(super) fn settle_results(&mut self, first: usize) {
        for result in self.results.split_off(first) {
            if !result.is_shared || result.uses.is_empty() {
                continue;
            }
            let delay = self.delayed_call(result.fold, result.subject);
            let (position, thunk) = result.definition;
            self.out.rewrite(position, delay, Atoms::new());
            for position in result.uses {
                self.out.rewrite(position, Op::Plain(ir::Op::Force), smallvec![thunk]);
            }
        }
    }
}
