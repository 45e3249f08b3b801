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
//! show(Leaf)        at Tree            has no abstract type, and so may be any value: unknown
//! { b = x | r } == …  at { b : a | r }   derived: `b` is followed, and the fields of `r` are parts
//! ```
//!
//! A more specific instance, such as one for `List<Option<b>>` where the call is at `List<a>`, is
//! followed too, as long as it gives nothing back. [`hidden`](super::hidden) tells how.

use hashbrown::HashSet;

use super::callee::{Callee, MethodCall, Resolution};
use super::hidden::Hidden;
use super::{Change, Search, TooMuchWork};
use crate::check::call_graph::{Cause, Edge};
use crate::check::cycles::makes_values;
use crate::model::{DefId, Traces, Ty, Type, Tys};

/// A call that only consumes, and is served by `method` of an instance with parameters.
pub(super) struct GenericCall {
    pub(super) call: MethodCall,
    pub(super) method: DefId,
    pub(super) instance_args: Tys,
    pub(super) cause: Cause,
}

/// The following of one method at one choice of types.
struct Walk {
    method: DefId,
    hidden: Hidden,
    seen: HashSet<Callee>,
    pending: Vec<(Callee, Cause)>,
    exits: Vec<Exit>,
    /// The instance's parameters of which some exit may give back new values.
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
    /// Adds the exits of `generic` as the calls of `node`.
    pub(super) fn follow_parts(
        &mut self,
        node: usize,
        generic: &GenericCall,
    ) -> Result<(), TooMuchWork> {
        let &GenericCall { ref call, method, instance_args: ref real, cause } = generic;
        let params: Tys = (0..real.len() as u32).map(|it| self.program.types.param(it)).collect();
        let args = call.implementation_args(&params);
        let start = self.copies.of(self.program, method, &args, call.visible);
        let (seen, exits, made_up) = Default::default();
        let pending = self.copies.calls(self.program, start, cause);
        let pending = pending.into_iter().map(|call| (call.callee, call.cause)).collect();
        let mut walk = Walk { method, hidden: Hidden::new(real), seen, pending, exits, made_up };
        while let Some((callee, cause)) = walk.pending.pop() {
            self.take_step(cause)?;
            if walk.seen.insert(callee.clone()) {
                self.follow(&mut walk, callee, cause);
            }
        }
        for Exit { callee, part, cause } in walk.exits {
            let is_trusted = |ty| {
                walk.hidden.origins(&self.program.types, ty).all(|it| !walk.made_up.contains(&it))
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
        let real_call = call.substituted(&mut self.program.types, walk.hidden.real());
        let subject = call.args[0];
        let mut go_on = |call| walk.pending.push((Callee::Method(call), cause));
        match (call.resolve(self.program), real_call.resolve(self.program)) {
            (_, Resolution::NoInstance) => {}
            (
                Resolution::Declared { method, instance_args },
                Resolution::Declared { method: real, .. },
            ) if method == real => self.enter(walk, call, method, &instance_args, cause),
            _ if self.hands_on_a_part(call) => self.exit(walk, call, real_call, cause),
            (_, Resolution::Declared { method, instance_args })
                if !makes_values(self.program, call.method)
                    && let Some(args) =
                        walk.hidden.look_inside(self.program, subject, method, &instance_args) =>
            {
                self.enter(walk, call, method, &args, cause);
            }
            (_, Resolution::EqualityByOrder) => {
                go_on(call.as_compare(self.program));
            }
            (Resolution::Derived, Resolution::Derived) => {
                self.program.derived_parts(subject).into_iter().for_each(|it| go_on(call.at(it)));
            }
            (_, Resolution::Derived)
                if !makes_values(self.program, call.method)
                    && let Type::Record(fields, Some(row)) =
                        self.program.types[subject].clone() =>
            {
                fields.iter().for_each(|&(_, field)| go_on(call.at(field)));
                let others = self.program.types.substitute(row, walk.hidden.real());
                for field in self.program.derived_parts(others) {
                    let callee = Callee::Method(call.at(field));
                    walk.exits.push(Exit { callee, part: Some(row), cause });
                }
            }
            _ => self.exit(walk, call, real_call, cause),
        }
    }

    /// Goes on in `method`, which serves `call` with these types for its instance's parameters.
    fn enter(
        &mut self,
        walk: &mut Walk,
        call: &MethodCall,
        method: DefId,
        instance_args: &[Ty],
        cause: Cause,
    ) {
        self.nest(walk.method, method, cause);
        let args = call.implementation_args(instance_args);
        let copy = self.copies.of(self.program, method, &args, call.visible);
        walk.pending.push((Callee::Code(copy), cause));
    }

    /// Whether a call only consumes values that cannot have been built. With an abstract `f`, an
    /// `f<int32>` can no more be built than an `a` can.
    fn hands_on_a_part(&self, call: &MethodCall) -> bool {
        matches!(self.program.types[call.args[0]], Type::Param(_) | Type::Apply(..))
            && call.only_consumes(self.program)
    }

    fn exit(&self, walk: &mut Walk, call: &MethodCall, real_call: MethodCall, cause: Cause) {
        if !call.only_consumes(self.program) {
            let origins = |&arg| walk.hidden.origins(&self.program.types, arg);
            walk.made_up.extend(call.args.iter().flat_map(origins));
        }
        let part = self.hands_on_a_part(call).then_some(call.args[0]);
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
