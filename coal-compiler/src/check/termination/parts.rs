//! Shows that a method of a generic instance passes on nothing but parts of its arguments.
//!
//! The method is followed with the instance's parameters left *abstract*: for `Show<Box<a>>` at
//! `Box<Tree>`, as if `a` were some type that nobody knows. Code cannot make up a value of such a
//! type, so each `a` that it holds came out of the method's arguments. That stays true in the
//! helpers that it calls, and in the instances and derived code for the wrappers that it builds,
//! such as `List<(string, a)>`.
//!
//! It stops being true where the choice of an instance looks at what `a` really is. Such a call is
//! an *exit*, and is an edge of the graph:
//!
//! ```text
//! show(x)           at a               x is a part: no larger
//! x <> y            at a               gives back a new `a`, so no exit at `a` is trusted
//! show([x, y])      at List<a>         if there is an instance for `List<Tree>`, that gets a value
//!                                      which is no part: unknown
//! { b = x | r } == …  at { b : a | r }   derived: `b` is followed, and the fields of `r` are parts
//! ```

use hashbrown::HashSet;

use super::callee::{Callee, MethodCall, Resolution};
use super::{Change, Search, TooMuchWork};
use crate::check::call_graph::{Cause, Edge};
use crate::model::{DefId, Traces, Ty, Type, Tys};

/// The following of one method at one choice of types.
struct Walk<'a> {
    method: DefId,
    /// The type that each abstract parameter really is.
    real: &'a [Ty],
    seen: HashSet<Callee>,
    pending: Vec<(Callee, Cause)>,
    exits: Vec<Exit>,
    /// The parameters of which some exit may give back new values.
    made_up: HashSet<u32>,
}

struct Exit {
    /// At the real types.
    callee: Callee,
    /// If what it gets is a part of the method's arguments: the abstract type of that part.
    part: Option<Ty>,
    cause: Cause,
}

impl Search<'_> {
    /// Adds the calls of `node`, which is `call`, served by `method` of an instance at `real`.
    pub(super) fn follow_parts(
        &mut self,
        node: usize,
        call: &MethodCall,
        method: DefId,
        real: &[Ty],
        cause: Cause,
    ) -> Result<(), TooMuchWork> {
        let params: Tys = (0..real.len() as u32).map(|it| self.program.types.param(it)).collect();
        let args = call.implementation_args(&params);
        let start = self.copies.of(self.program, method, &args, call.visible);
        let (seen, exits, made_up) = Default::default();
        let pending = self.copies.calls(self.program, start, cause);
        let pending = pending.into_iter().map(|call| (call.callee, call.cause)).collect();
        let mut walk = Walk { method, real, seen, pending, exits, made_up };
        while let Some((callee, cause)) = walk.pending.pop() {
            self.take_step(cause)?;
            if walk.seen.insert(callee.clone()) {
                self.follow(&mut walk, callee, cause);
            }
        }
        for Exit { callee, part, cause } in walk.exits {
            let is_trusted = |ty| {
                self.program.types.params_in(ty).iter().all(|param| !walk.made_up.contains(param))
            };
            let change =
                if part.is_some_and(is_trusted) { Change::NoLarger } else { Change::Unknown };
            self.add_call(node, callee, change, cause);
        }
        Ok(())
    }

    /// `cause` is the use in the method's own body that led here.
    fn follow(&mut self, walk: &mut Walk, callee: Callee, cause: Cause) {
        match callee {
            Callee::Code(copy) if self.copies[copy].is_abstract => {
                let calls = self.copies.calls(self.program, copy, cause);
                walk.pending.extend(calls.into_iter().map(|call| (call.callee, cause)));
            }
            Callee::Method(call)
                if call.args.iter().any(|&it| self.program.types.has(it, Traces::PARAM)) =>
            {
                self.follow_method(walk, &call, cause);
            }
            // It has no abstract type, so its values could be any at all.
            callee => walk.exits.push(Exit { callee, part: None, cause }),
        }
    }

    fn follow_method(&mut self, walk: &mut Walk, call: &MethodCall, cause: Cause) {
        let real_call = call.substituted(&mut self.program.types, walk.real);
        let subject = call.args[0];
        let mut go_on = |call| walk.pending.push((Callee::Method(call), cause));
        match (call.resolve(self.program), real_call.resolve(self.program)) {
            (_, Resolution::NoInstance) => {}
            (
                Resolution::Declared { method, instance_args },
                Resolution::Declared { method: real, .. },
            ) if method == real => {
                self.nest(walk.method, method, cause);
                let args = call.implementation_args(&instance_args);
                let copy = self.copies.of(self.program, method, &args, call.visible);
                walk.pending.push((Callee::Code(copy), cause));
            }
            (Resolution::EqualityByOrder, Resolution::EqualityByOrder) => {
                go_on(call.as_compare(self.program));
            }
            (Resolution::Derived, Resolution::Derived) => {
                self.program.derived_parts(subject).into_iter().for_each(|it| go_on(call.at(it)));
            }
            (_, Resolution::Derived)
                if let Type::Record(fields, Some(row)) = self.program.types[subject].clone() =>
            {
                fields.iter().for_each(|&(_, field)| go_on(call.at(field)));
                let others = self.program.types.substitute(row, walk.real);
                for field in self.program.derived_parts(others) {
                    let callee = Callee::Method(call.at(field));
                    walk.exits.push(Exit { callee, part: Some(row), cause });
                }
            }
            _ => self.exit(walk, call, real_call, cause),
        }
    }

    fn exit(&self, walk: &mut Walk, call: &MethodCall, real_call: MethodCall, cause: Cause) {
        let types = &self.program.types;
        let only_consumes = call.only_consumes(self.program);
        if !only_consumes {
            walk.made_up.extend(call.args.iter().flat_map(|&arg| types.params_in(arg)));
        }
        // With an abstract `f`, an `f<int32>` can no more be built than an `a` can.
        let is_opaque = matches!(types[call.args[0]], Type::Param(_) | Type::Apply(..));
        let part = (only_consumes && is_opaque).then_some(call.args[0]);
        walk.exits.push(Exit { callee: Callee::Method(real_call), part, cause });
    }

    /// Notes that `inner` runs while `outer` is being followed. If that came round to `outer`
    /// again, calls could go on for ever without taking any exit.
    fn nest(&mut self, outer: DefId, inner: DefId, cause: Cause) {
        let [from, to] = [outer, inner].map(|def| {
            *self.nesting_nodes.entry(def).or_insert_with(|| self.nesting.add(Some(def)))
        });
        self.nesting.edges[from].push(Edge { to, cause, may_recur: false });
    }
}
