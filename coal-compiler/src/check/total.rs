//! The ways out of termination and purity that `--total` closes.

use super::problem::Problem;
use crate::library::Escape;
use crate::model::tree::{ExprKind, Target};
use crate::model::{ModuleId, Program};

pub(super) fn check(program: &mut Program, modules: &[ModuleId], problems: &mut Vec<Problem>) {
    let defs = modules.iter().flat_map(|&module| &program.modules[module].items.checked);
    for def in defs.copied().collect::<Vec<_>>() {
        let body = program.checked_body(def);
        for used in &body.uses {
            if let Target::Def(def) = used.target
                && let Some(danger) = Escape::of(program, def).map(danger)
            {
                let what = format!("`{}`", program.defs[def].origin.name);
                problems.push(Problem::Escape { span: used.span, what, danger });
            }
        }
        for expr in body.exprs.iter().filter(|expr| matches!(expr.kind, ExprKind::Foreign(_))) {
            let (what, danger) = ("a host call".to_owned(), "the host can do anything");
            problems.push(Problem::Escape { span: expr.span, what, danger });
        }
        for span in body.holes.iter().map(|hole| body.exprs[hole.expr].span) {
            let what = format!("the hole `{}`", program.sources.text(span));
            problems.push(Problem::Escape { span, what, danger: "this has no value yet" });
        }
    }
}

fn danger(escape: Escape) -> &'static str {
    match escape {
        Escape::Circular => "this may need its own result to produce it",
        Escape::Endless => "this may loop for ever",
        Escape::Effect => "this runs an action in the middle of an evaluation",
    }
}
