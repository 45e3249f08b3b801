//! The one standard function that is different for streams.
//!
//! A stream is a machine whose input is `unit`, so it has one future, which `cofix` can work out
//! once and share. Any other machine has a future for each input. Coal source could tell the two
//! apart only through a constraint, which would change the type of `cofix`. So the library has a
//! private twin for streams, and it is chosen here. Both give the same results.

use crate::model::{DefId, Program, Ty, Tys};

/// Turns `cofix` at the input type `unit` into its twin, which lacks that type parameter. Any other
/// definition stays as it is.
pub(super) fn twin(program: &Program, def: DefId, args: &mut Tys) -> DefId {
    let origin = program.defs[def].origin;
    let module = &program.modules[origin.module];
    let is_cofix_of_stream = args.first() == Some(&Ty::UNIT)
        && module.is_standard
        && (module.name.as_str(), origin.name.as_str()) == ("Codata.Machine", "cofix");
    if !is_cofix_of_stream {
        return def;
    }
    args.remove(0);
    let is_twin = |&id: &DefId| program.defs[id].origin.name.as_str() == "cofix_of_stream";
    module.items.defs.iter().copied().find(is_twin).expect("the library has the twin")
}
