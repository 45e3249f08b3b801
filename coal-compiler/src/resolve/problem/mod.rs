//! What can be wrong with modules, names and declarations, and the messages for it.

mod declarations;
mod modules;
mod names;
mod patterns;
mod recursion;

pub(super) use declarations::{TraitProblem, TypeProblem};
pub(super) use modules::ImportProblem;
pub(crate) use modules::LoadProblem;
pub(super) use names::NameProblem;
pub(super) use patterns::PatternProblem;
pub(super) use recursion::{Call, FoldProblem, Mark};
