//! Turns an expression's text into the tree that `regex-automata` compiles, by applying its flags
//! and looking up its classes.
//!
//! `regex-syntax` parses the text. Its own translator is not used, because that would bring in the
//! tables that [`unicode`] replaces, and because it has no bound on its work: a few kilobytes of
//! `\w` take many megabytes. A test holds the two translators to the same results.

use regex_syntax::ast::{
    self, AssertionKind, Ast, ClassSet, ClassSetBinaryOpKind, ClassSetItem, ClassUnicodeKind,
    ErrorKind, Flag, GroupKind, RepetitionKind, RepetitionRange, Span,
};
use regex_syntax::hir::{
    Capture, Class, ClassUnicode, ClassUnicodeRange, Dot, Hir, Look, Repetition,
};

use super::limits::{DEEPEST, LONGEST, MOST_RANGES, Refusal};
use super::unicode;

/// The tree, and how many ranges of characters were handled on the way, even if that was in vain.
pub(super) fn translate(pattern: &str) -> (Result<Hir, Refusal>, usize) {
    let mut translator = Translator { pattern, flags: Flags::default(), ranges: 0 };
    (translator.parse().and_then(|ast| translator.expression(&ast)), translator.ranges)
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multi_line: bool,
    dot_takes_all: bool,
    swaps_greed: bool,
    knows_crlf: bool,
    is_ascii: bool,
}

impl Flags {
    fn apply(&mut self, written: &ast::Flags) {
        let set = |flag, state: &mut bool| *state = written.flag_state(flag).unwrap_or(*state);
        set(Flag::CaseInsensitive, &mut self.ignores_case);
        set(Flag::MultiLine, &mut self.is_multi_line);
        set(Flag::DotMatchesNewLine, &mut self.dot_takes_all);
        set(Flag::SwapGreed, &mut self.swaps_greed);
        set(Flag::CRLF, &mut self.knows_crlf);
        self.is_ascii = written.flag_state(Flag::Unicode).map_or(self.is_ascii, |is_on| !is_on);
    }

    fn dot(self) -> Dot {
        match (self.dot_takes_all, self.knows_crlf) {
            (true, _) => Dot::AnyChar,
            (false, true) => Dot::AnyCharExceptCRLF,
            (false, false) => Dot::AnyCharExceptLF,
        }
    }

    fn look(self, assertion: &AssertionKind) -> Look {
        use AssertionKind as A;
        let line = |of_text, at_lf, at_crlf| match (self.is_multi_line, self.knows_crlf) {
            (false, _) => of_text,
            (true, false) => at_lf,
            (true, true) => at_crlf,
        };
        let word = |ascii, unicode| if self.is_ascii { ascii } else { unicode };
        match assertion {
            A::StartText => Look::Start,
            A::EndText => Look::End,
            A::StartLine => line(Look::Start, Look::StartLF, Look::StartCRLF),
            A::EndLine => line(Look::End, Look::EndLF, Look::EndCRLF),
            A::WordBoundary => word(Look::WordAscii, Look::WordUnicode),
            A::NotWordBoundary => word(Look::WordAsciiNegate, Look::WordUnicodeNegate),
            A::WordBoundaryStart | A::WordBoundaryStartAngle => {
                word(Look::WordStartAscii, Look::WordStartUnicode)
            }
            A::WordBoundaryEnd | A::WordBoundaryEndAngle => {
                word(Look::WordEndAscii, Look::WordEndUnicode)
            }
            A::WordBoundaryStartHalf => word(Look::WordStartHalfAscii, Look::WordStartHalfUnicode),
            A::WordBoundaryEndHalf => word(Look::WordEndHalfAscii, Look::WordEndHalfUnicode),
        }
    }
}

struct Translator<'p> {
    pattern: &'p str,
    flags: Flags,
    ranges: usize,
}

impl Translator<'_> {
    fn parse(&self) -> Result<Ast, Refusal> {
        if self.pattern.len() > LONGEST {
            return Err(Refusal::TooLong);
        }
        let parsed =
            ast::parse::ParserBuilder::new().nest_limit(DEEPEST).build().parse(self.pattern);
        parsed.map_err(|error| match error.kind() {
            ErrorKind::NestLimitExceeded(_) => {
                self.wrong(&format!("nested more than {DEEPEST} deep"), error.span())
            }
            cause => self.wrong(&cause.to_string(), error.span()),
        })
    }

    fn wrong(&self, cause: &str, span: &Span) -> Refusal {
        let before = self.pattern.char_indices().take_while(|&(at, _)| at < span.start.offset);
        Refusal::Wrong { cause: cause.into(), character: before.count() + 1 }
    }

    fn expression(&mut self, ast: &Ast) -> Result<Hir, Refusal> {
        let class = match ast {
            Ast::Empty(_) => return Ok(Hir::empty()),
            Ast::Flags(written) => {
                self.flags.apply(&written.flags);
                return Ok(Hir::empty());
            }
            Ast::Dot(_) => return Ok(Hir::dot(self.flags.dot())),
            Ast::Assertion(assertion) => return Ok(Hir::look(self.flags.look(&assertion.kind))),
            Ast::Repetition(repetition) => return self.repetition(repetition),
            Ast::Group(group) => return self.group(group),
            Ast::Concat(all) => return self.each(&all.asts).map(Hir::concat),
            Ast::Alternation(any) => return self.each(&any.asts).map(Hir::alternation),
            Ast::Literal(literal) => self.class(&[(literal.c, literal.c)], false),
            Ast::ClassUnicode(class) => self.property(class),
            Ast::ClassPerl(class) => self.shorthand(class),
            Ast::ClassBracketed(class) => self.bracketed(class),
        };
        Ok(Hir::class(Class::Unicode(class?)))
    }

    fn each(&mut self, asts: &[Ast]) -> Result<Vec<Hir>, Refusal> {
        asts.iter().map(|ast| self.expression(ast)).collect()
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Hir, Refusal> {
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        // In other dialects `a*+` never gives anything back. Here it would quietly mean `(a*)+`.
        if matches!(*repetition.ast, Ast::Repetition(_)) {
            return Err(
                self.wrong("a repetition of a repetition needs a group", &repetition.op.span)
            );
        }
        let greedy = repetition.greedy != self.flags.swaps_greed;
        let sub = Box::new(self.expression(&repetition.ast)?);
        Ok(Hir::repetition(Repetition { min, max, greedy, sub }))
    }

    /// A flag that is set inside a group lasts until the group's end.
    fn group(&mut self, group: &ast::Group) -> Result<Hir, Refusal> {
        let outer = self.flags;
        group.flags().into_iter().for_each(|written| self.flags.apply(written));
        let inner = self.expression(&group.ast)?;
        self.flags = outer;
        let (index, name) = match &group.kind {
            GroupKind::NonCapturing(_) => return Ok(inner),
            GroupKind::CaptureIndex(index) => (*index, None),
            GroupKind::CaptureName { name, .. } => (name.index, Some(name.name.as_str().into())),
        };
        Ok(Hir::capture(Capture { index, name, sub: Box::new(inner) }))
    }

    fn bracketed(&mut self, written: &ast::ClassBracketed) -> Result<ClassUnicode, Refusal> {
        let class = self.set(&written.kind)?;
        self.finish(class, written.negated)
    }

    fn set(&mut self, set: &ClassSet) -> Result<ClassUnicode, Refusal> {
        let operation = match set {
            ClassSet::Item(item) => return self.item(item),
            ClassSet::BinaryOp(operation) => operation,
        };
        let (mut left, right) = (self.set(&operation.lhs)?, self.set(&operation.rhs)?);
        match operation.kind {
            ClassSetBinaryOpKind::Intersection => left.intersect(&right),
            ClassSetBinaryOpKind::Difference => left.difference(&right),
            ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
        }
        self.finish(left, false)
    }

    fn item(&mut self, item: &ClassSetItem) -> Result<ClassUnicode, Refusal> {
        match item {
            ClassSetItem::Empty(_) => Ok(ClassUnicode::empty()),
            ClassSetItem::Literal(literal) => self.class(&[(literal.c, literal.c)], false),
            ClassSetItem::Range(range) => self.class(&[(range.start.c, range.end.c)], false),
            ClassSetItem::Ascii(class) => self.class(unicode::posix(&class.kind), class.negated),
            ClassSetItem::Unicode(class) => self.property(class),
            ClassSetItem::Perl(class) => self.shorthand(class),
            ClassSetItem::Bracketed(class) => self.bracketed(class),
            ClassSetItem::Union(union) => {
                let mut ranges = Vec::new();
                for item in &union.items {
                    ranges.extend_from_slice(self.item(item)?.ranges());
                }
                Ok(ClassUnicode::new(ranges))
            }
        }
    }

    fn property(&mut self, class: &ast::ClassUnicode) -> Result<ClassUnicode, Refusal> {
        const KINDS: &str = "gc generalcategory sc script";
        let ranges = match &class.kind {
            ClassUnicodeKind::OneLetter(letter) => unicode::property(&letter.to_string()),
            ClassUnicodeKind::Named(name) => unicode::property(name),
            ClassUnicodeKind::NamedValue { name, value, .. } => unicode::property(value)
                .filter(|_| KINDS.split(' ').any(|kind| kind == unicode::simplified(name))),
        };
        let ranges = ranges.ok_or_else(|| self.wrong("unknown Unicode property", &class.span))?;
        self.class(ranges, class.is_negated())
    }

    /// These classes have every case of their letters already.
    fn shorthand(&mut self, class: &ast::ClassPerl) -> Result<ClassUnicode, Refusal> {
        let ranges = unicode::shorthand(&class.kind, !self.flags.is_ascii);
        self.finish(ClassUnicode::new(ranges.iter().map(range)), class.negated)
    }

    /// The characters in some ranges, and their other cases if the flags say so.
    fn class(
        &mut self,
        ranges: &[(char, char)],
        is_negated: bool,
    ) -> Result<ClassUnicode, Refusal> {
        let mut all: Vec<_> = ranges.iter().map(range).collect();
        if self.flags.ignores_case {
            for &(letter, other) in ranges.iter().flat_map(|it| unicode::other_cases(it.0, it.1)) {
                self.ranges += 1;
                if !self.flags.is_ascii || letter.is_ascii() && other.is_ascii() {
                    all.push(range(&(other, other)));
                }
            }
        }
        self.finish(ClassUnicode::new(all), is_negated)
    }

    fn finish(
        &mut self,
        mut class: ClassUnicode,
        is_negated: bool,
    ) -> Result<ClassUnicode, Refusal> {
        if is_negated {
            class.negate();
        }
        self.ranges += class.ranges().len();
        if self.ranges > MOST_RANGES { Err(Refusal::TooLarge) } else { Ok(class) }
    }
}

fn range(&(first, last): &(char, char)) -> ClassUnicodeRange {
    ClassUnicodeRange::new(first, last)
}
