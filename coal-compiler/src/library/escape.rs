//! The standard definitions that step outside termination or purity.

use std::rc::Rc;

use crate::model::tree::{Body, ExprKind, Target};
use crate::model::{DefId, Program};

/// What a standard definition can do that a total program may not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Escape {
    /// Need its own result.
    Circular,
    /// Loop for ever.
    Endless,
    /// Act on the world while an expression is evaluated.
    Effect,
}

impl Escape {
    pub(crate) fn of(program: &Program, def: DefId) -> Option<Self> {
        let origin = program.defs[def].origin;
        let module = Some(&program.modules[origin.module]).filter(|module| module.is_standard)?;
        match (module.name.as_str(), origin.name.as_str()) {
            ("Codata.Machine", "cofix") => Some(Self::Circular),
            ("Codata.Machine", "run_while") | ("IO", "repeat_while") | ("Runtime", _) => {
                Some(Self::Endless)
            }
            ("IO", "__eval_io") | ("Debug", "trace") => Some(Self::Effect),
            _ => None,
        }
    }
}

/// Whether evaluating some expression of the program may act on the world. The library's own code
/// never does so unasked.
pub(crate) fn has_impure_code(program: &Program) -> bool {
    let is_impure = |body: &Body| {
        let is_effect = |def| Escape::of(program, def) == Some(Escape::Effect);
        body.exprs.iter().any(|expr| matches!(expr.kind, ExprKind::Foreign(_)))
            || body
                .uses
                .iter()
                .any(|used| matches!(used.target, Target::Def(def) if is_effect(def)))
    };
    own_bodies(program).any(|body| is_impure(&body))
}

pub(crate) fn has_holes(program: &Program) -> bool {
    own_bodies(program).any(|body| !body.holes.is_empty())
}

fn own_bodies(program: &Program) -> impl Iterator<Item = Rc<Body>> {
    let own = program.order.iter().map(|&id| &program.modules[id]).filter(|it| !it.is_standard);
    own.flat_map(|module| &module.items.checked).map(|&def| program.checked_body(def))
}
