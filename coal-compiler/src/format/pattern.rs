//! Patterns, types and constraints.

use super::brackets::Spread;
use super::cursor::Formatter;
use super::layout::{INDENT, Indent};
use crate::stack::guarded;
use crate::syntax::ast::{Constraint, Field, PatternId, PatternKind, TypeId, TypeKind};
use crate::syntax::{Keyword, Kind};

impl Formatter<'_> {
    pub(super) fn pattern(&mut self, id: PatternId) {
        let pattern = &self.arena[id];
        let write = |f: &mut Self, &item: &PatternId| f.pattern(item);
        guarded(|| match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Variable(_)
            | PatternKind::Literal(_)
            | PatternKind::Recursive { .. } => self.copy_through(pattern.span),
            PatternKind::Constructor { name, arguments } => {
                self.copy_through(name.span());
                if !arguments.is_empty() {
                    self.group(|f| f.parameters(arguments));
                }
            }
            PatternKind::Parenthesized(inner) => self.grouping(|f| f.pattern(*inner)),
            PatternKind::Tuple(items) | PatternKind::List(items) => {
                self.collection(items, Spread::OnePerLine, write, |_| {});
            }
            PatternKind::Cons { heads, tail } => self.pattern_chain(heads.iter().chain([tail])),
            PatternKind::Or(alternatives) => self.pattern_chain(alternatives.iter()),
            PatternKind::Record { fields, .. } => {
                self.collection(fields, Spread::OnePerLine, Self::field_pattern, Self::copy);
            }
            PatternKind::As { pattern: inner, .. } => {
                self.pattern(*inner);
                self.infix();
                self.copy_through(pattern.span);
            }
            PatternKind::Annotated { pattern, annotation } => {
                self.pattern(*pattern);
                self.annotation(Some(*annotation));
            }
        });
    }

    /// Patterns in parentheses, as part of the open group.
    pub(super) fn parameters(&mut self, patterns: &[PatternId]) {
        self.parenthesized(patterns, Spread::OnePerLine, |f, &it| f.pattern(it));
    }

    fn pattern_chain<'p>(&mut self, mut patterns: impl Iterator<Item = &'p PatternId>) {
        self.group(|f| {
            patterns.by_ref().take(1).for_each(|&first| f.pattern(first));
            f.indented(|f| {
                for &next in patterns {
                    f.fill(|f| {
                        f.line();
                        f.word();
                        f.pattern(next);
                    });
                }
            });
        });
    }

    fn field_pattern(&mut self, field: &Field<PatternId>) {
        let is_shorthand = self.arena[field.value].span.start == field.label.span.start;
        if !is_shorthand {
            self.copy();
            self.infix();
        }
        self.pattern(field.value);
    }

    pub(super) fn type_(&mut self, id: TypeId) {
        let node = &self.arena[id];
        let write = |f: &mut Self, &item: &TypeId| f.type_(item);
        guarded(|| match &node.kind {
            TypeKind::Variable(_) | TypeKind::Named(_) => self.copy_through(node.span),
            TypeKind::Apply { head, arguments } => {
                self.type_(*head);
                self.angled(arguments, write);
            }
            TypeKind::Function { parameters, result } => self.group(|f| {
                f.type_(parameters[0]);
                f.indented(|f| {
                    for &next in parameters[1..].iter().chain([result]) {
                        f.line();
                        f.word();
                        f.type_(next);
                    }
                });
            }),
            TypeKind::Parenthesized(inner) => self.grouping(|f| f.type_(*inner)),
            TypeKind::Tuple(items) => self.collection(items, Spread::OnePerLine, write, |_| {}),
            TypeKind::Record { fields, .. } => self.field_types(fields, |field| field.value),
        });
    }

    /// `{ a : t | r }`
    pub(super) fn field_types<T>(&mut self, fields: &[T], type_of: fn(&T) -> TypeId) {
        let write = |f: &mut Self, field: &T| {
            f.copy();
            f.annotation(Some(type_of(field)));
        };
        self.collection(fields, Spread::OnePerLine, write, Self::copy);
    }

    /// ` : type`, if there is one.
    pub(super) fn annotation(&mut self, annotation: Option<TypeId>) {
        if let Some(annotation) = annotation {
            self.space();
            self.respell(":");
            self.space();
            self.type_(annotation);
        }
    }

    /// ` with (A<a>, B<b>)`, if the source has a `with`.
    pub(super) fn constraints(&mut self, constraints: &[Constraint]) {
        if !self.is_at(Keyword::With) {
            return;
        }
        self.fill(|f| {
            f.with_margin(Indent::By(2 * INDENT), |f| {
                f.line();
                f.word();
                let has_parentheses = f.is_at(Kind::OpenParen);
                f.supply(Kind::OpenParen, "(");
                for (index, constraint) in constraints.iter().enumerate() {
                    if index > 0 {
                        f.terminator(Kind::Comma, ",");
                        f.space();
                    }
                    f.constraint(constraint);
                }
                if has_parentheses {
                    f.discard(Kind::Comma);
                    f.copy();
                } else {
                    f.out.text(")");
                }
            });
        });
    }

    pub(super) fn constraint(&mut self, constraint: &Constraint) {
        self.copy_through(constraint.name.span());
        self.angled(&[constraint.argument], |f, &argument| f.type_(argument));
    }
}
