//! The messages about what may not end.

use super::{Link, MOST_SHOWN};
use crate::check::polarity::Polarity;
use crate::diagnostic::Diagnostic;
use crate::model::{DefId, DefKind, Printer, Program, TypeId};
use crate::source::Span;

pub(super) fn cycle(program: &Program, links: Vec<Link>) -> Diagnostic {
    let links = from_own_method(program, links);
    let start = title(program, links[0].caller);
    let diagnostic =
        Diagnostic::error("E0620", format!("{start} reaches itself through an instance"));
    with_cycle(program, diagnostic, &links).with_help(
        "no definition may call itself; take the value apart with `fold`, where a pattern `@part` \
         gives the result for that part",
    )
}

pub(super) fn unproved_cycle(program: &Program, links: Vec<Link>, is_required: bool) -> Diagnostic {
    let links = from_own_method(program, links);
    let message = format!("{} may reach itself without end", title(program, links[0].caller));
    let diagnostic = if is_required {
        Diagnostic::error("E0623", message)
    } else {
        Diagnostic::hint("H0601", message)
    };
    with_cycle(program, diagnostic, &links)
        .with_note("it cannot be shown that the value gets smaller each time round")
        .with_help(
            "hand on only parts of the method's arguments, with no method that makes new ones; or \
             give the recursive type an instance of its own that uses `fold`",
        )
}

pub(super) fn too_many_types(diagnostic: Diagnostic, span: Span) -> Diagnostic {
    diagnostic
        .with_label(span, "leads to instances at ever more types")
        .with_help("look for a fold or a data type that refers to itself at a larger type")
}

fn is_own(program: &Program, link: &Link) -> bool {
    !program.modules[program.defs[link.caller].origin.module].is_standard
}

/// The same cycle, starting at a method of one of the program's own instances if it has one.
fn from_own_method(program: &Program, mut links: Vec<Link>) -> Vec<Link> {
    let is_method =
        |link: &Link| matches!(program.defs[link.caller].kind, DefKind::Implementation(..));
    let first = links.iter().position(|link| is_own(program, link) && is_method(link));
    links.rotate_left(first.unwrap_or(0));
    links
}

fn title(program: &Program, def: DefId) -> String {
    match program.defs[def].kind {
        DefKind::Implementation(instance, _) => {
            let instance = &program.instances[instance];
            let head = Printer::new(program, &instance.params, &[]).constraint(instance.head);
            format!("`{}` of `{head}`", program.defs[def].origin.name)
        }
        _ => format!("`{}`", program.defs[def].origin.name),
    }
}

/// Adds a label for each step in the program's own source, and a note with the whole way round.
fn with_cycle(program: &Program, mut diagnostic: Diagnostic, links: &[Link]) -> Diagnostic {
    let title = |def| title(program, def);
    let mut way = vec![title(links[0].caller)];
    for (index, link) in links.iter().enumerate().take(MOST_SHOWN) {
        let next = links[(index + 1) % links.len()].caller;
        let is_between = link.name != next
            && link.name != link.caller
            && !matches!(program.defs[link.name].kind, DefKind::Method(..));
        way.extend(is_between.then(|| title(link.name)).into_iter().chain([title(next)]));
        if is_own(program, link) {
            diagnostic = diagnostic.with_label(link.span, format!("this leads to {}", title(next)));
        }
    }
    if links.len() > MOST_SHOWN {
        way.extend(["…".to_owned(), title(links[0].caller)]);
    }
    diagnostic.with_note(format!("the cycle is {}", way.join(" -> ")))
}

pub(super) fn recursive_type(
    program: &Program,
    span: Span,
    types: [TypeId; 2],
    polarity: Polarity,
) -> Diagnostic {
    let [owner, inner] = types.map(|id| program.data_types[id].origin.name);
    let (code, place, note) = if polarity == Polarity::Negative {
        (
            "E0621",
            "left of an arrow",
            "such a value could be applied to itself, and so loop for ever",
        )
    } else {
        (
            "E0622",
            "under a type variable",
            "`--total` refuses this, as the variable could put it left of an arrow",
        )
    };
    let holder = if owner == inner { String::new() } else { format!(", which holds `{owner}`,") };
    Diagnostic::error(code, format!("`{owner}` occurs {place} in its own definition"))
        .with_label(span, format!("here `{inner}`{holder} ends up {place}"))
        .with_note(note)
}
