//! Advice for an unused local: the fix that marks it as unused on purpose, and the string that
//! was meant to use it.

use hashbrown::{HashMap, HashSet};

use crate::diagnostic::Fix;
use crate::edit::is_in_word;
use crate::model::Program;
use crate::model::tree::{Body, Expr, ExprKind, Literal, Local, LocalId, Target};
use crate::source::{Sources, Span};

/// What the fixes for the locals of one body need to know of it.
pub(super) struct Ignoring<'a> {
    sources: &'a Sources,
    labels: HashSet<Span>,
    /// Where each local is bound, in the order of the text: once on each side of an `or`.
    places: HashMap<LocalId, Vec<Span>>,
    /// The names that a new one must not hide, or be hidden by.
    taken: HashSet<&'static str>,
    /// The plain strings that have a word after `{` or `$`, by that word, in the order of the text.
    templates: HashMap<&'a str, Vec<Span>>,
}

impl<'a> Ignoring<'a> {
    pub(super) fn new(program: &'a Program, body: &Body) -> Self {
        let mut places = HashMap::<_, Vec<_>>::new();
        for (span, local) in body.binding_places(&program.sources) {
            places.entry(local).or_default().push(span);
        }
        places.values_mut().for_each(|spans| spans.sort_unstable());
        let used = body.uses.iter().filter_map(|used| match used.target {
            Target::Def(def) => Some(program.defs[def].origin.name),
            Target::Local(_) => None,
        });
        let names = body.locals.iter().map(|local| local.name).chain(used);
        let taken = names.map(|name| name.as_str()).collect();
        let mut templates = HashMap::<_, Vec<_>>::new();
        let is_string = |expr: &&Expr| matches!(expr.kind, ExprKind::Literal(Literal::String(_)));
        for span in body.exprs.iter().filter(is_string).map(|expr| expr.span) {
            for after in program.sources.text(span).split(['{', '$']).skip(1) {
                let word = after.split(|it| !is_in_word(it)).next().unwrap_or_default();
                templates.entry(word).or_default().push(span);
            }
        }
        Self { sources: &program.sources, labels: body.pattern_labels(), places, taken, templates }
    }

    /// The first plain string in a local's scope that has `{name` or `$name`.
    pub(super) fn template_with(&self, local: &Local) -> Option<Span> {
        let strings = self.templates.get(local.name.as_str())?;
        let next = strings.get(strings.partition_point(|it| it.start < local.span.end))?;
        (next.end <= local.scope_end).then_some(*next)
    }

    /// There is none for an operator, whose name cannot start with `_`.
    pub(super) fn fix(&self, local: LocalId, name: &str) -> Option<Fix> {
        let places = self.places.get(&local).filter(|_| name.starts_with(is_in_word))?;
        let mut fresh = format!("_{name}");
        while self.taken.contains(fresh.as_str()) {
            fresh.push('_');
        }
        let for_shorthand = format!("{name} = _");
        let ignored = |place| if self.labels.contains(place) { &for_shorthand } else { &fresh };
        let (mut span, mut replacement) = (places[0].before(), String::new());
        for place in places {
            replacement += self.sources.text(span.after().to(place.before()));
            replacement += ignored(place);
            span = span.to(*place);
        }
        let title = format!("if that is meant, write `{}`", ignored(&places[0]));
        Some(Fix { title, span, replacement })
    }
}
