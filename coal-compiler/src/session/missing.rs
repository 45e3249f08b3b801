//! The error for a module that is not there, with the one that was probably meant.

use super::Session;
use crate::loader::{Address, Home, Lookup};
use crate::model::is_importable;
use crate::resolve::{LoadProblem, closest};
use crate::source::Span;
use crate::syntax::Symbol;

/// `listed` has the modules of all packages, loaded or not.
pub(super) fn not_found(
    session: &Session,
    lookup: &Lookup,
    listed: &[Address],
    importer: Home,
    spelling: Symbol,
    span: Option<Span>,
) -> LoadProblem {
    let standard = || coal_stdlib::MODULES.iter().map(|module| Symbol::new(module.0));
    let loaded = session.program.order.iter().map(|&id| session.program.modules[id].name);
    let in_full = |address: &Address| match address.home == importer {
        true => address.path,
        false => lookup.in_full(*address),
    };
    let packaged = || listed.iter().map(in_full);
    let plain = listed.iter().map(|address| address.path);
    let last_part = |path: Symbol| path.as_str().rsplit('.').next();
    let known = standard().chain(loaded).chain(packaged()).chain(plain);
    // A namespace is no module, so for one that is imported alone the advice is a module in it.
    let prefix = format!("{spelling}.");
    let below =
        packaged().find(|&it| it.as_str().starts_with(&prefix) && last_part(it) != Some("Main"));
    let similar =
        closest(spelling, known.filter(|&it| is_importable(it))).or(below).or_else(|| {
            let mut others = packaged().chain(standard()).filter(|&other| other != spelling);
            others.find(|&other| last_part(other) == last_part(spelling))
        });
    let in_package = lookup.in_namespaces(spelling).next();
    LoadProblem::NotFound { module: spelling, span, similar, in_package }
}
