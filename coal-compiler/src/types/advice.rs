//! Advice for the commonest mistakes in a fold or a `do` block.
//!
//! - A part is bound without its `@`, as in `| x :: rest => x + rest`. Then `rest` is the list, and
//!   not the fold's result on it. Likewise a container of parts, without its `@*`.
//! - The fold has further arguments, as in `fold(xs, 0) {…}`, but its clauses do not give
//!   functions.
//! - A plain `do` chains `Result`s. Its variables then get the type of the error.
//!
//! Each shows up as some type error inside the construct, and it may be inference or the solver of
//! constraints that finds it. So the advice is added afterwards, from a look at the finished tree.

use hashbrown::HashSet;

use crate::diagnostic::{Diagnostic, MOST_SHOWN, Tag};
use crate::model::tree::{
    Body, Clause, ExprId, ExprKind, Local, LocalId, PatternKind, Statement, Target,
};
use crate::model::{ModuleId, PRELUDE_ID, Program, Ty};
use crate::source::Span;

/// The errors that these mistakes can cause.
const SYMPTOMS: [Tag; 4] =
    [Tag::TypeMismatch, Tag::InfiniteType, Tag::TooManyArguments, Tag::MissingInstance];

pub(super) const FOLD_ARGUMENTS: &str =
    "in `fold(x, a) {…}`, each clause gives a function of `a`, as in `| [] => fn(a) => …`";

pub(crate) fn advise_on_constructs(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let (mut looked_at, mut blocks) = (0, HashSet::new());
    diagnostics.retain_mut(|diagnostic| {
        let is_symptom = diagnostic.tag.is_some_and(|tag| SYMPTOMS.contains(&tag));
        looked_at += usize::from(is_symptom);
        if !is_symptom || looked_at > MOST_SHOWN {
            return true;
        }
        let Some((error, module, body)) = place_of(program, diagnostic) else { return true };
        if let Some(block) = do_on_results(program, body, error) {
            advise_qualifier(program, module, block, diagnostic);
            // The block's other errors come of the same mistake.
            return blocks.insert(block);
        }
        if let Some(advised) = on_fold(program, body, diagnostic) {
            *diagnostic = advised;
        }
        true
    });
}

fn place_of<'a>(
    program: &'a Program,
    diagnostic: &Diagnostic,
) -> Option<(Span, ModuleId, &'a Body)> {
    let error = diagnostic.span()?;
    let module = program.module_in(error.file)?;
    Some((error, module, program.body_at(module, error.start)?.1))
}

/// The plain `do` around an error that chains `Result`s, unless the program has made them a monad.
fn do_on_results(program: &Program, body: &Body, error: Span) -> Option<Span> {
    let is_result = |ty| {
        program.types.name_of(ty).is_some_and(|id| {
            let origin = program.data_types[id].origin;
            origin.module == PRELUDE_ID && origin.name.as_str() == "Result"
        })
    };
    let block = body.exprs.iter().find(|expr| {
        let ExprKind::Do(statements, _, _, None) = &expr.kind else { return false };
        let monad = statements.iter().find_map(|statement| match statement {
            Statement::Bind(bind, ..) => body.uses[*bind].type_args.first().copied(),
            Statement::Let(_) => None,
        });
        expr.span.contains(error) && monad.is_some_and(is_result)
    })?;
    let instances = program.order.iter().flat_map(|&id| &program.modules[id].items.instances);
    let is_monad = instances.map(|&id| program.instances[id].head).any(|head| {
        is_result(head.ty) && program.traits[head.trait_id].methods.contains(&program.known.bind)
    });
    (!is_monad).then_some(block.span)
}

fn advise_qualifier(program: &Program, module: ModuleId, block: Span, diagnostic: &mut Diagnostic) {
    let bare = Diagnostic { help: Vec::new(), ..diagnostic.clone() }.with_note(
        "a plain `do` binds the last parameter of a type, which for `Result` is the error",
    );
    let is_library = |id: ModuleId| {
        program.modules[id].is_standard && program.modules[id].name.as_str() == "Result"
    };
    let namespaces = program.modules[module].scope.namespaces.iter();
    let names = namespaces.filter(|it| it.1.module.is_some_and(is_library)).map(|it| it.0.as_str());
    *diagnostic = match names.min() {
        Some(name) => bare.with_fix(
            format!("write `{name}.do`, which stops at the first `Err`"),
            block.before(),
            format!("{name}."),
        ),
        None => bare.with_help(
            "write `Result.do`, which stops at the first `Err`, after `import namespace Result`",
        ),
    };
}

fn on_fold(program: &Program, body: &Body, diagnostic: &Diagnostic) -> Option<Diagnostic> {
    let error = diagnostic.span()?;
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
    let whole = program.types.unalias(body.patterns[clause.patterns[0]].ty);
    if let Some(part) = unfolded_part(body, clause, error, |ty| program.types.unalias(ty) == whole)
    {
        let Local { name, span, .. } = body.locals[part];
        let title = format!(
            "`{name}` is the part itself; for the fold's result on it, bind it as `@{name}`"
        );
        return Some(bare.with_fix(title, span.before(), "@"));
    }
    let part = unfolded_part(body, clause, error, |ty| program.holds_in_container(ty, whole))?;
    let Local { name, span, .. } = body.locals[part];
    let title = format!(
        "`{name}` holds the parts themselves; for the fold's results on them, bind it as `@*{name}`"
    );
    Some(bare.with_fix(title, span.before(), "@*"))
}

fn is_plain_value(body: &Body, id: ExprId) -> bool {
    use ExprKind::{Integer, Interpolation, List, Literal, Record, Tuple, Update};
    matches!(
        body.exprs[id].kind,
        Integer(_) | Literal(_) | List(_) | Tuple(_) | Record(..) | Update(_) | Interpolation(_)
    )
}

/// A variable that probably lacks its `@`: one that the clause binds to a part of a type that
/// `fits`. It must be used at the error or, if the clause has no `@` at all, anywhere in the clause.
fn unfolded_part(
    body: &Body,
    clause: &Clause,
    error: Span,
    fits: impl Fn(Ty) -> bool,
) -> Option<LocalId> {
    let whole = &body.patterns[clause.patterns[0]];
    let parts =
        body.patterns.iter().filter(|it| whole.span.contains(it.span) && it.span != whole.span);
    let has_recursion = parts.clone().any(|part| matches!(part.kind, PatternKind::Recurse(..)));
    let region = if has_recursion { error } else { clause.span };
    let is_used = |local| {
        body.uses.iter().any(|it| it.target == Target::Local(local) && region.contains(it.span))
    };
    parts.filter(|it| fits(it.ty)).find_map(|part| match part.kind {
        PatternKind::Bind(local) if is_used(local) => Some(local),
        _ => None,
    })
}
