//! The layouts of things in brackets.

use super::cursor::Formatter;
use super::layout::Gap;
use crate::syntax::Kind;

/// How the items of a broken list are spread over lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spread {
    OnePerLine,
    /// As many to a line as fit.
    Packed,
}

impl Formatter<'_> {
    /// Parentheses that follow a name, as part of the open group. When that is broken:
    ///
    /// ```text
    /// name(
    ///   first,
    ///   second
    /// )
    /// ```
    pub(super) fn parenthesized<T>(
        &mut self,
        items: &[T],
        spread: Spread,
        mut write: impl FnMut(&mut Self, &T),
    ) {
        self.copy();
        self.indented(|f| {
            f.soft_line();
            // The tree has an item where the source has the shorthand `()`.
            let items = if f.is_at(Kind::CloseParen) { &[] } else { items };
            for (index, item) in items.iter().enumerate() {
                if index == 0 {
                    write(f, item);
                    continue;
                }
                f.terminator(Kind::Comma, ",");
                f.spread(spread, |f| {
                    f.line();
                    write(f, item);
                });
            }
            f.discard(Kind::Comma);
            f.soft_line();
            f.comments();
        });
        self.copy();
    }

    /// A list, a tuple or a record. `write_rest` writes what follows a `|`. When broken:
    ///
    /// ```text
    /// { first
    /// , second
    /// | rest
    /// }
    /// ```
    pub(super) fn collection<T>(
        &mut self,
        items: &[T],
        spread: Spread,
        mut write: impl FnMut(&mut Self, &T),
        write_rest: impl FnOnce(&mut Self),
    ) {
        let is_padded = self.is_at(Kind::OpenBrace);
        self.group(|f| {
            f.aligned(|f| {
                f.copy();
                f.discard(Kind::Comma);
                let is_empty = f.peek().kind.is_closer();
                let padding = if is_padded && !is_empty { Gap::Space } else { Gap::None };
                if !is_empty {
                    f.opening_remark();
                    f.out.pad_or(padding);
                }
                for (index, item) in items.iter().enumerate() {
                    f.spread(spread, |f| {
                        if index > 0 {
                            f.soft_line();
                            f.leading_comma();
                        }
                        f.item(|f| write(f, item));
                    });
                }
                f.discard(Kind::Comma);
                if f.is_at(Kind::Bar) {
                    if !items.is_empty() {
                        f.line();
                    }
                    f.word();
                    f.item(write_rest);
                }
                f.out.break_or(padding);
                f.copy();
            });
        });
    }

    /// One item of a collection, whose lines all start after the comma.
    pub(super) fn item(&mut self, write: impl FnOnce(&mut Self)) {
        self.comments();
        self.aligned(write);
    }

    fn spread(&mut self, spread: Spread, write: impl FnOnce(&mut Self)) {
        match spread {
            Spread::OnePerLine => write(self),
            Spread::Packed => self.fill(write),
        }
    }

    /// Plain parentheses around one thing.
    pub(super) fn grouping(&mut self, write: impl FnOnce(&mut Self)) {
        self.copy();
        self.item(write);
        self.discard(Kind::Comma);
        self.copy();
    }

    /// `<a, b>`, which is never broken.
    pub(super) fn angled<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.respell("<");
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.terminator(Kind::Comma, ",");
                self.space();
            }
            write(self, item);
        }
        self.discard(Kind::Comma);
        self.closing_comments();
        self.respell(">");
    }

    /// Braces around items on lines of their own. The source may lack the braces.
    pub(super) fn block<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.space();
        self.group(|f| {
            let has_braces = f.is_at(Kind::OpenBrace);
            f.supply(Kind::OpenBrace, "{");
            f.indented(|f| {
                for (index, item) in items.iter().enumerate() {
                    if index == 0 {
                        f.remarks();
                        f.hard_line();
                    } else {
                        f.next_line();
                    }
                    write(f, item);
                }
                f.soft_line();
                if has_braces {
                    f.discard(Kind::Comma);
                    f.comments();
                }
            });
            if has_braces { f.copy() } else { f.out.text("}") }
        });
    }
}
