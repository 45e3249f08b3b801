//! The types that are kept abstract while a method is followed.
//!
//! At first they are the parameters of the method's instance. But a call may be served by an
//! instance whose head looks inside one of them:
//!
//! ```text
//! the call is at     List<a>              where `a` is really Option<Tree>
//! the head is        List<Option<b>>
//! ```
//!
//! That instance can build an `a`, but not a `b`, and each `b` that it gets was inside an `a`. So
//! `b` becomes a further abstract type, whose *origin* is `a`: its values are parts if those of `a`
//! are. The caller must make sure that the instance cannot give back an `a` that it has built.

use hashbrown::{HashMap, HashSet};

use crate::model::{DefId, DefKind, Program, Traces, Ty, Type, Types, Tys, same_layer};

/// Each abstract type is a [`Type::Param`], whose number is its position here.
pub(super) struct Hidden {
    real: Vec<Ty>,
    origins: Vec<u32>,
    /// The further ones, by their origin and what they really are.
    inner: HashMap<(u32, Ty), u32>,
}

impl Hidden {
    pub(super) fn new(real: &[Ty]) -> Self {
        Self {
            real: real.to_vec(),
            origins: (0..real.len() as u32).collect(),
            inner: HashMap::new(),
        }
    }

    /// What each abstract type really is.
    pub(super) fn real(&self) -> &[Ty] {
        &self.real
    }

    /// The origins of the abstract types in `ty`.
    pub(super) fn origins(&self, types: &Types, ty: Ty) -> impl Iterator<Item = u32> {
        types.params_in(ty).into_iter().map(|param| self.origins[param as usize])
    }

    /// The abstract arguments of the instance that `method` belongs to, which serves a call at
    /// `subject` with `real_args`. `None` if one has no single origin, as the `b` of a head
    /// `(b, b)` has none at `(k, v)`.
    pub(super) fn look_inside(
        &mut self,
        program: &mut Program,
        subject: Ty,
        method: DefId,
        real_args: &[Ty],
    ) -> Option<Tys> {
        let DefKind::Implementation(instance, _) = program.defs[method].kind else {
            unreachable!("the method is an instance's")
        };
        let types = &mut program.types;
        let mut args = vec![None; real_args.len()];
        let mut bind =
            |param: u32, ty| (*args[param as usize].get_or_insert(ty) == ty).then_some(());
        let mut pending = vec![(program.instances[instance].head.ty, subject)];
        let mut seen = HashSet::new();
        // The parts of the head that lie inside an abstract type, each with that type's number.
        let mut hidden_parts = Vec::new();
        while let Some((head, ty)) = pending.pop() {
            match (&types[head], &types[ty]) {
                _ if !types.has(head, Traces::PARAM) || !seen.insert((head, ty)) => {}
                (&Type::Param(param), _) => bind(param, ty)?,
                (_, &Type::Param(outer)) => hidden_parts.push((head, outer)),
                // Both lists are sorted, and the row holds the fields that the subject does not name.
                (Type::Record(fields, None), &Type::Record(ref named, Some(row)))
                    if let Type::Param(outer) = types[row] =>
                {
                    let mut named = named.iter().peekable();
                    for &(label, field) in fields.iter() {
                        match named.next_if(|it| it.0 == label) {
                            Some(&(_, ty)) => pending.push((field, ty)),
                            None => hidden_parts.push((field, outer)),
                        }
                    }
                }
                (one, other) if same_layer(one, other) => {
                    pending.extend(one.parts().into_iter().zip(other.parts()));
                }
                _ => return None,
            }
        }
        for (part, outer) in hidden_parts {
            for param in types.params_in(part) {
                bind(param, types.param(self.inside(outer, real_args[param as usize])))?;
            }
        }
        args.into_iter().collect()
    }

    /// The abstract type for the values of type `real` that lie inside those of `outer`.
    fn inside(&mut self, outer: u32, real: Ty) -> u32 {
        let origin = self.origins[outer as usize];
        *self.inner.entry((origin, real)).or_insert_with(|| {
            self.real.push(real);
            self.origins.push(origin);
            self.real.len() as u32 - 1
        })
    }
}
