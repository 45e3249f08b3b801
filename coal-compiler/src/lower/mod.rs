//! Turns the typed tree of one definition into a [`template::Template`].
//!
//! Patterns become decision trees, folds recursive functions, `do` blocks calls of `bind`, and
//! constructors their [`layout`]. What depends on type arguments is left to `specialize`.

mod binding;
mod builder;
mod call;
mod control;
pub(crate) mod elements;
mod expr;
mod fold;
mod foreign;
mod function;
pub(crate) mod layout;
mod matching;
pub(crate) mod reads_first;
pub(crate) mod template;
mod typed_holes;

use self::binding::Meaning;
use self::builder::Builder;
use self::fold::{ByNeed, Fold};
use self::layout::Shared;
use self::reads_first::ArrayMentions;
use self::template::Template;
use self::typed_holes::Postponed;
use crate::model::tree::Body;
use crate::model::{Generics, Program};

struct Lowerer<'a> {
    program: &'a mut Program,
    shared: &'a mut Shared,
    body: &'a Body,
    out: Builder,
    /// What each local stands for, once it is bound.
    locals: Vec<Option<Meaning>>,
    /// The innermost fold.
    fold: Option<Fold>,
    /// The `@` variables of the clauses that are being lowered.
    results: Vec<ByNeed>,
    postponed: Postponed,
    array_mentions: ArrayMentions,
}

/// Lowers a body that is free of errors.
pub(crate) fn lower(program: &mut Program, shared: &mut Shared, body: &Body) -> Template {
    let locals = vec![None; body.locals.len()];
    let (out, postponed) = (Builder::default(), Postponed::of(body));
    let array_mentions = shared.reads_first.mentions(program, body);
    let mut lowerer = Lowerer {
        program,
        shared,
        body,
        out,
        locals,
        fold: None,
        results: Vec::new(),
        postponed,
        array_mentions,
    };
    lowerer.function(body.root, Generics::default());
    lowerer.out.finish()
}
