//! Advice for the two commonest mistakes in a fold.
//!
//! - A part is bound without its `@`, as in `| x :: rest => x + rest`. Then `rest` is the list, and
//!   not the fold's result on it.
//! - The fold has further arguments, as in `fold(xs, 0) {…}`, but its clauses do not give
//!   functions.
//!
//! Either shows up as some type error in a clause, and it may be inference or the solver of
//! constraints that finds it. So the advice is added afterwards, from a look at the finished tree.

use crate::diagnostic::{Diagnostic, MOST_SHOWN, Tag};
use crate::model::Program;
use crate::model::tree::{Body, Clause, ExprId, ExprKind, Local, LocalId, PatternKind, Target};
use crate::source::Span;

/// The errors that these mistakes can cause.
const SYMPTOMS: [Tag; 4] =
    [Tag::TypeMismatch, Tag::InfiniteType, Tag::TooManyArguments, Tag::MissingInstance];

pub(super) const FOLD_ARGUMENTS: &str =
    "in `fold(x, a) {…}`, each clause gives a function of `a`, as in `| [] => fn(a) => …`";

pub(crate) fn advise_on_folds(program: &Program, diagnostics: &mut [Diagnostic]) {
    let symptoms =
        diagnostics.iter_mut().filter(|it| it.tag.is_some_and(|tag| SYMPTOMS.contains(&tag)));
    for diagnostic in symptoms.take(MOST_SHOWN) {
        if let Some(advised) = advised(program, diagnostic) {
            *diagnostic = advised;
        }
    }
}

fn advised(program: &Program, diagnostic: &Diagnostic) -> Option<Diagnostic> {
    let error = diagnostic.span()?;
    let (_, body) = program.body_at(program.module_in(error.file)?, error.start)?;
    // An inner fold comes before the one that holds it.
    let (extra, clauses) = body.exprs.iter().find_map(|expr| match &expr.kind {
        _ if !expr.span.contains(error) => None,
        ExprKind::Fold(_, extra, clauses) => Some((&extra[..], clauses)),
        ExprKind::FoldFunction(clauses) => Some((&[][..], clauses)),
        _ => None,
    })?;
    let clause = clauses.iter().find(|clause| clause.span.contains(error))?;
    let mut bare = Diagnostic { help: Vec::new(), ..diagnostic.clone() };
    let mut results = clauses.iter().flat_map(|clause| &clause.branches);
    if !extra.is_empty() && results.any(|result| is_plain_value(body, result.value)) {
        bare.notes.retain(|note| note != FOLD_ARGUMENTS);
        return Some(bare.with_help(FOLD_ARGUMENTS));
    }
    let Local { name, span, .. } = body.locals[unfolded_part(program, body, clause, error)?];
    let title =
        format!("`{name}` is the part itself; for the fold's result on it, bind it as `@{name}`");
    Some(bare.with_fix(title, span.before(), "@"))
}

fn is_plain_value(body: &Body, id: ExprId) -> bool {
    use ExprKind::{Integer, Interpolation, List, Literal, Record, Tuple, Update};
    matches!(
        body.exprs[id].kind,
        Integer(_) | Literal(_) | List(_) | Tuple(_) | Record(..) | Update(_) | Interpolation(_)
    )
}

/// A variable that probably lacks its `@`: one that the clause binds to a part with the type of the
/// whole. It must be used at the error or, if the clause has no `@` at all, anywhere in the clause.
fn unfolded_part(program: &Program, body: &Body, clause: &Clause, error: Span) -> Option<LocalId> {
    let whole = &body.patterns[clause.patterns[0]];
    let parts =
        body.patterns.iter().filter(|it| whole.span.contains(it.span) && it.span != whole.span);
    let has_recursion = parts.clone().any(|part| matches!(part.kind, PatternKind::Recurse(..)));
    let region = if has_recursion { error } else { clause.span };
    let is_used = |local| {
        body.uses.iter().any(|it| it.target == Target::Local(local) && region.contains(it.span))
    };
    let mut alike =
        parts.filter(|it| program.types.unalias(it.ty) == program.types.unalias(whole.ty));
    alike.find_map(|part| match part.kind {
        PatternKind::Bind(local) if is_used(local) => Some(local),
        _ => None,
    })
}
