//! Which types the uses in a body choose for the type parameters of what they name.

use crate::model::tree::{Body, Target, Use};
use crate::model::{DefId, Ty};

/// A type parameter of a definition, or of a `let` inside it.
pub(super) type Param = (DefId, u32);

/// Each parameter of what a use names, with the type that it is given. The use is in `body`, which
/// is that of `def`.
pub(super) fn choices<'a>(
    def: DefId,
    body: &Body,
    used: &'a Use,
) -> impl Iterator<Item = (Param, Ty)> + use<'a> {
    let (owner, first) = match used.target {
        Target::Def(owner) => (owner, 0),
        Target::Local(local) => {
            (def, body.locals[local].binding.map_or(0, |it| body.bindings[it].params.start))
        }
    };
    (first..).zip(&used.type_args).map(move |(param, &ty)| ((owner, param), ty))
}
