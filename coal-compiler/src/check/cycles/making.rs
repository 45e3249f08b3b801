//! Which methods can come up with a value that they were not given.
//!
//! A derived method goes into the parts of its value, and a generic instance can hand on only such
//! values of its parameter types as it was given. So a cycle through both ends, unless the instance
//! also calls a method that makes new ones, as `<>` does.

use crate::model::{DefId, DefKind, Program, TraitId, Ty, Type};

/// Whether a trait's method has the trait's type anywhere but as a whole argument.
pub(in crate::check) fn makes_values(program: &Program, method: DefId) -> bool {
    let types = &program.types;
    let mentions_own = |ty: Ty| types.params_in(ty).contains(&0);
    let mut rest = program.defs[method].scheme.ty;
    while let Type::Function(param, result) = *types.get(rest) {
        if *types.get(param) != Type::Param(0) && mentions_own(param) {
            return true;
        }
        rest = result;
    }
    mentions_own(rest)
}

/// Whether a definition is an instance's `from_json`.
pub(in crate::check) fn decodes(program: &Program, def: DefId) -> bool {
    matches!(program.defs[def].kind, DefKind::Implementation(instance, _)
        if program.known.is_from_json(program.instances[instance].head.trait_id))
}

/// Whether a definition is a method that only takes values apart by its type, in an instance whose
/// context lets it make some.
pub(super) fn may_make_parts(program: &Program, def: DefId) -> bool {
    let DefKind::Implementation(instance, index) = program.defs[def].kind else { return false };
    let instance = &program.instances[instance];
    let methods = |trait_id: TraitId| program.traits[trait_id].methods.iter();
    let context = program.with_ancestors(instance.context.iter().map(|need| need.constraint));
    let mut available = context.iter().flat_map(|constraint| methods(constraint.trait_id));
    !makes_values(program, program.traits[instance.head.trait_id].methods[index as usize])
        && available.any(|&method| makes_values(program, method))
}
