//! The local variables that are in scope at a place.

use crate::model::tree::{Body, ExprKind, LocalId, Statement};
use crate::source::{SourceFile, Span};
use crate::syntax::{self, Keyword, Kind};

/// The locals that a word which starts at `offset` may name.
pub(super) fn locals_at(body: &Body, offset: u32) -> Vec<LocalId> {
    // A pattern binds names, and uses none.
    if body.patterns.iter().any(|it| it.span.start <= offset && offset < it.span.end) {
        return Vec::new();
    }
    // A `let` or a `<-` binds its names only after its value, though they are written before it.
    let lets = body.bindings.iter().map(|binding| (binding.pattern, binding.value));
    let statements = body.exprs.iter().flat_map(|expr| match &expr.kind {
        ExprKind::Do(statements, ..) => &statements[..],
        _ => &[],
    });
    let actions = statements.filter_map(|statement| match *statement {
        Statement::Bind(_, pattern, action) => Some((pattern?, action)),
        Statement::Let(_) => None,
    });
    let unfinished: Vec<Span> = (lets.chain(actions))
        .map(|(pattern, value)| (body.patterns[pattern].span, body.exprs[value].span))
        .filter(|(pattern, value)| pattern.start <= offset && offset < value.end)
        .map(|(pattern, _)| pattern)
        .collect();
    let is_in_scope = |&id: &LocalId| {
        let local = &body.locals[id];
        (local.span.end..local.scope_end).contains(&offset)
            && !unfinished.iter().any(|pattern| pattern.contains(local.span))
    };
    (0..body.locals.len()).map(LocalId::new).filter(is_in_scope).collect()
}

/// In a function that does not parse, the only locals that are surely in scope are its parameters.
/// These are the plain ones, if their list ends before `offset`.
pub(super) fn parameters_before(file: &SourceFile, definition: Span, offset: u32) -> Vec<&str> {
    let mut tokens = syntax::lex(file).tokens;
    tokens.retain(|token| definition.contains(token.span) && token.span.end <= offset);
    let kinds: Vec<_> = tokens.iter().map(|token| token.kind).collect();
    if !kinds.starts_with(&[Keyword::Fun.into(), Kind::Lower, Kind::OpenParen]) {
        return Vec::new();
    }
    let (mut names, mut depth) = (Vec::new(), 1);
    for (at, &kind) in kinds.iter().enumerate().skip(3) {
        match kind {
            Kind::CloseParen if depth == 1 => return names,
            _ if kind.is_opener() || kind == Kind::LESS => depth += 1,
            _ if kind.is_closer() || kind == Kind::GREATER => depth -= 1,
            Kind::Lower if depth == 1 && matches!(kinds[at - 1], Kind::OpenParen | Kind::Comma) => {
                names.push(&file.text()[tokens[at].span.range()]);
            }
            _ => {}
        }
    }
    Vec::new()
}
