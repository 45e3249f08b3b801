//! The ways out of termination and purity that `--total` closes.

use super::problem::Problem;
use crate::model::tree::{ExprKind, Target};
use crate::model::{DefId, ModuleId, Program};

pub(super) fn check(program: &mut Program, modules: &[ModuleId], problems: &mut Vec<Problem>) {
    let defs = modules.iter().flat_map(|&module| &program.modules[module].items.checked);
    for def in defs.copied().collect::<Vec<_>>() {
        let body = program.checked_body(def);
        for used in &body.uses {
            if let Target::Def(def) = used.target
                && let Some(danger) = danger(program, def)
            {
                let what = format!("`{}`", program.defs[def].origin.name);
                problems.push(Problem::Escape { span: used.span, what, danger });
            }
        }
        for expr in body.exprs.iter().filter(|expr| matches!(expr.kind, ExprKind::Foreign(_))) {
            let (what, danger) = ("a host call".to_owned(), "the host can do anything");
            problems.push(Problem::Escape { span: expr.span, what, danger });
        }
    }
}

/// What a standard definition can do that a total program may not.
fn danger(program: &Program, def: DefId) -> Option<&'static str> {
    let origin = program.defs[def].origin;
    let module = Some(&program.modules[origin.module]).filter(|module| module.is_standard)?;
    match (module.name.as_str(), origin.name.as_str()) {
        ("Codata.Machine", "cofix") => Some("this may need its own result to produce it"),
        ("Codata.Machine", "run_while") | ("IO", "repeat_while") | ("Runtime", _) => {
            Some("this may loop for ever")
        }
        ("IO", "__eval_io") => Some("this runs an action in the middle of an evaluation"),
        _ => None,
    }
}
