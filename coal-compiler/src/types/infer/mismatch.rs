//! The message for two types that should be one.

use hashbrown::HashMap;

use super::problem::{Mismatch, Problem};
use super::unify::Conflict;
use super::{Callee, Expected, Inference, Reason};
use crate::diagnostic::phrase::ordinal;
use crate::model::{DefId, DefKind, Printer, Replacement, Rewriter, Traces, Ty, Type, TypeParam};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::types::advice::FOLD_ARGUMENTS;

/// Source text longer than this is pointed at, and not quoted.
const LONGEST_QUOTE: usize = 40;

impl Inference<'_> {
    /// The types as text, with one name for each variable throughout.
    pub(super) fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let (mut params, mut replacements, mut numbers) = (Vec::new(), HashMap::new(), 0);
        let mut unsolved = Vec::new();
        for ty in types {
            self.for_each_unsolved(ty, |var, variable| unsolved.push((var, variable.clone())));
        }
        for (var, variable) in unsolved {
            replacements.entry(var).or_insert_with(|| {
                let name = variable.rigid.or(variable.is_number.then(|| number_name(&mut numbers)));
                params.push(TypeParam { name, kind: variable.kind });
                self.program.types.param(params.len() as u32 - 1)
            });
        }
        let mut rewriter = Rewriter::new(Traces::VAR);
        let types = types.map(|ty| {
            let ty = self.resolve(&mut Rewriter::new(Traces::VAR), ty);
            rewriter.rewrite(&mut self.program.types, ty, &mut |leaf| match leaf {
                Type::Var(var) => Replacement::With(replacements[var]),
                _ => Replacement::Keep,
            })
        });
        let mut printer = Printer::new(self.program, &params, &types);
        types.map(|ty| printer.ty(ty))
    }

    /// The text at a span, if it is short enough to name what is there.
    pub(super) fn short_text(&self, span: Span) -> Option<String> {
        let text = self.text(span);
        (text.len() <= LONGEST_QUOTE && !text.contains(['\n', '\r'])).then(|| text.to_owned())
    }

    /// Whether a mismatch should get a message. It is taken for a consequence of an earlier error
    /// if
    ///
    /// - another mismatch lies within its span, or
    /// - the same call, operator or subject has had a mismatch, or
    /// - one of its types contains the error type.
    ///
    /// Even then it is reported if the body has no error yet, so that a wrong body is never
    /// accepted.
    pub(super) fn is_worth_reporting(&mut self, found: Ty, expected: Expected, span: Span) -> bool {
        let construct = match expected.reason {
            Reason::Argument { callee: Callee { span, .. }, .. }
            | Reason::Operand(span)
            | Reason::Subject(span)
            | Reason::FoldArguments(span) => span,
            _ => span,
        };
        let holds_blame =
            self.blamed.range(span.before()..span.after()).any(|it| it.end <= span.end);
        let is_first = self.blamed.insert(construct);
        self.blamed.insert(span);
        let is_tainted = |ty| {
            let ty = self.resolve(&mut Rewriter::new(Traces::VAR), ty);
            self.program.types.has(ty, Traces::ERROR)
        };
        let is_echo = holds_blame || !is_first || [found, expected.ty].into_iter().any(is_tainted);
        !(is_echo && self.current.body.has_errors)
    }

    pub(super) fn report_mismatch(
        &mut self,
        found: Ty,
        expected: Expected,
        conflict: &Conflict,
        span: Span,
    ) {
        if let Reason::Piped(value) = expected.reason {
            return self.report_piped(found, expected.ty, conflict, span, value);
        }
        let inner = match *conflict {
            Conflict::Infinite { variable, whole } => {
                let [variable, whole] = self.show([variable, whole]);
                return self.report(Problem::InfiniteType { span, variable, whole });
            }
            Conflict::Parts { found, expected } => (found, expected),
            Conflict::Labels { .. } => (found, expected.ty),
        };
        let [found_text, expected_text, inner_found, inner_expected] =
            self.show([found, expected.ty, inner.0, inner.1]);
        let mut mismatch = Mismatch {
            span,
            is_pattern: self.is_in_pattern,
            found: found_text,
            expected: expected_text,
            ..Mismatch::default()
        };
        if inner_found != mismatch.found && inner_expected != mismatch.expected {
            mismatch
                .notes
                .push(format!("the difference: `{inner_found}` is not `{inner_expected}`"));
        }
        self.explain(expected.reason, &mut mismatch);
        self.add_hints(found, expected, conflict, &mut mismatch);
        self.report(mismatch);
    }

    /// `x |. f` means `f(x)`. The mismatch was found at `f`, but is reported at `x` like that of
    /// any other argument, so found and expected change places.
    fn report_piped(
        &mut self,
        found: Ty,
        expected: Ty,
        conflict: &Conflict,
        callee: Span,
        value: Span,
    ) {
        let (Type::Function(param, _), Type::Function(argument, _)) =
            (self.layer(found), self.layer(expected))
        else {
            let [ty] = self.show([found]);
            return self.report(Problem::PipedIntoValue { span: callee, ty });
        };
        let conflict = match conflict {
            Conflict::Parts { found, expected } => {
                Conflict::Parts { found: *expected, expected: *found }
            }
            Conflict::Labels { missing, extra } => {
                Conflict::Labels { missing: extra.clone(), extra: missing.clone() }
            }
            Conflict::Infinite { .. } => conflict.clone(),
        };
        let expected = Expected { ty: param, reason: Reason::Receiver(callee) };
        self.report_mismatch(argument, expected, &conflict, value);
    }

    fn takes_several(&self, def: DefId) -> bool {
        let types = &self.program.types;
        matches!(*types.get(self.program.defs[def].scheme.ty),
            Type::Function(_, result) if matches!(types.get(result), Type::Function(..)))
    }

    fn explain(&mut self, reason: Reason, mismatch: &mut Mismatch) {
        let mut because = |span, text: &str| mismatch.because = Some((span, text.to_owned()));
        let note = match reason {
            Reason::None | Reason::Piped(_) => return,
            Reason::Annotation(span) => return because(span, "expected because of this"),
            Reason::Argument { callee, position } => {
                because(callee.span, &format!("in the {} argument of this", ordinal(position + 1)));
                let Some(def) = callee.def.filter(|&def| self.takes_several(def)) else { return };
                format!("`{}` is `{}`", self.text(callee.span), self.program.show_type_of(def))
            }
            Reason::Operand(span) => {
                return because(span, &format!("in an operand of `{}`", self.text(span)));
            }
            Reason::Receiver(span) => return because(span, "it is piped into this"),
            Reason::Subject(span) => return because(span, "it is matched against this"),
            Reason::Alternative(span) => return because(span, "the variable gets its type here"),
            Reason::Branch(span) => {
                because(span, "the first branch sets the type");
                "all branches must give the same type".to_owned()
            }
            Reason::Item(span) => {
                because(span, "the first item sets the type");
                "all items of a list have the same type".to_owned()
            }
            Reason::FoldArguments(span) => {
                because(span, "the fold's result is applied to this");
                FOLD_ARGUMENTS.to_owned()
            }
            Reason::Condition => "a condition must be a `bool`".to_owned(),
            Reason::Recursion => "`@` folds a part again, so the part needs the type that the \
                                  fold takes;\nfor parts of another type, write top-level folds \
                                  that call each other as `name(@part)`"
                .to_owned(),
            Reason::Statement => "the statements of a `do` block are all actions of one monad, \
                                  such as `IO`"
                .to_owned(),
            Reason::QualifiedStatement(bind) => format!(
                "the statements of this block are joined by `{}.bind`, which is\n`{}`",
                self.program.modules[self.program.defs[bind].origin.module].name,
                self.program.show_type_of(bind)
            ),
            Reason::Seed => "after `@Field =` come the arguments of the next step, as a tuple if \
                             there are several"
                .to_owned(),
            Reason::Method(def) => {
                let DefKind::Implementation(instance, _) = self.program.defs[def].kind else {
                    return;
                };
                let owner =
                    self.program.traits[self.program.instances[instance].head.trait_id].origin.name;
                let (name, ty) =
                    (self.program.defs[def].origin.name, self.program.show_type_of(def));
                format!(
                    "by the trait `{owner}`, this instance's `{name}` must have the type\n`{ty}`"
                )
            }
        };
        mismatch.notes.push(note);
    }
}

/// What a message calls the unknown type of an integer literal: `number`, `number2` and so on.
fn number_name(count: &mut usize) -> Symbol {
    *count += 1;
    if *count == 1 { Symbol::new("number") } else { Symbol::new(&format!("number{count}")) }
}
