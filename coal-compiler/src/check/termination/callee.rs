//! What can be called, and which code a call of a method runs. This must agree with `specialize`.

use super::copies::CopyId;
use crate::check::cycles::makes_values;
use crate::library::VisibleInstances;
use crate::model::{
    Constraint, DefId, DefKind, Evidence, Generics, Program, Traces, Ty, Types, Tys,
};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Method(MethodCall),
    Code(CopyId),
}

/// A trait's method at some types.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct MethodCall {
    pub(super) method: DefId,
    /// The type that picks the instance, and then one for each of the method's own parameters.
    pub(super) args: Tys,
    pub(super) visible: VisibleInstances,
}

/// What serves a [`MethodCall`].
pub(super) enum Resolution {
    /// An instance's version of the method, and a type for each of the instance's parameters.
    Declared {
        method: DefId,
        instance_args: Tys,
    },
    Derived,
    EqualityByOrder,
    /// No code does. Either the type is still abstract, or `specialize` will refuse the call.
    NoInstance,
}

impl MethodCall {
    pub(super) fn new(
        program: &Program,
        method: DefId,
        mut args: Tys,
        visible: VisibleInstances,
    ) -> Self {
        let def = &program.defs[method];
        let generics = Generics::new(&program.types, 0, &def.scheme.params, &def.context);
        for (arg, relevance) in args.iter_mut().zip(generics.relevance).skip(1) {
            *arg = super::copies::erased(*arg, relevance);
        }
        Self { method, args, visible }
    }

    /// The call that a derived instance makes for a field of this type.
    pub(super) fn at(&self, part: Ty) -> Self {
        Self { args: Tys::from_slice(&[part]), visible: VisibleInstances::All, ..*self }
    }

    /// The call that `==` makes for a type that has only its own `compare`.
    pub(super) fn as_compare(&self, program: &Program) -> Self {
        Self { method: program.known.compare, ..self.at(self.args[0]) }
    }

    /// The same call, with these types for its parameters.
    pub(super) fn substituted(&self, types: &mut Types, args: &[Ty]) -> Self {
        Self { args: self.args.iter().map(|&arg| types.substitute(arg, args)).collect(), ..*self }
    }

    pub(super) fn resolve(&self, program: &mut Program) -> Resolution {
        let DefKind::Method(trait_id, index) = program.defs[self.method].kind else {
            unreachable!("the call is of a method")
        };
        match self.visible.evidence(program, Constraint { trait_id, ty: self.args[0] }) {
            Ok(Evidence::Declared(instance, instance_args)) => {
                let method = program.instances[instance].methods[index as usize];
                let method = method.expect("an accepted instance has every method");
                Resolution::Declared { method, instance_args }
            }
            Ok(Evidence::Derived) => Resolution::Derived,
            Ok(Evidence::EqualityByOrder) => Resolution::EqualityByOrder,
            Err(_) => Resolution::NoInstance,
        }
    }

    /// The type arguments of the instance's version of the method.
    pub(super) fn implementation_args(&self, instance_args: &[Ty]) -> Tys {
        instance_args.iter().chain(&self.args[1..]).copied().collect()
    }

    /// Whether values of abstract types can only go into this call as its subject, and none can
    /// come out of it.
    pub(super) fn only_consumes(&self, program: &Program) -> bool {
        !makes_values(program, self.method)
            && !self.args[1..].iter().any(|&arg| program.types.has(arg, Traces::PARAM))
    }
}
