//! Breaks a stream of text into lines, after Derek Oppen's "Prettyprinting".
//!
//! The stream has *groups*, which nest, and *breaks*: places where a line may end. Each break belongs
//! to the innermost group around it. With `«»` for a group and `·` for a break:
//!
//! ```text
//! «f(·«g(·a,·b·)»,·c·)»        f(g(a, b), c)        f(
//!                                                     g(a, b),
//!                                                     c
//!                                                   )
//! ```
//!
//! A group that fits stays on one line. One that does not is *broken*: all its own breaks start new
//! lines and its indentation counts, while each group inside it decides for itself. To fit, a group
//! must also leave room for the text that follows it up to the next break, as the `,` after `g(a, b)`.
//! A group that holds a forced line break is always broken. Widths are noted while the stream is
//! written, so printing takes one pass.
//!
//! Spaces and line breaks are held back until text follows. So no line ends in a space, adjacent
//! breaks merge, and a comment can still join the line before a break.

use unicode_width::UnicodeWidthStr;

use crate::syntax::Comment;

const WIDTH: usize = 100;
pub(super) const INDENT: usize = 2;
/// Indenting stops here, or a deep chain would grow to the square of its length.
const DEEPEST_MARGIN: usize = 80;

/// What separates two pieces of text, least first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    #[default]
    None,
    Space,
    Line,
    BlankLine,
}

#[derive(Clone, Copy)]
pub(super) enum Indent {
    /// By so many columns, if the group is broken.
    By(usize),
    /// To the column where the next text starts.
    Align,
}

/// How a group relates to what is around it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Plain,
    /// Blank lines surround it if it is broken.
    Paragraph,
    /// It is broken whenever the group around it is.
    Follower,
}

#[derive(Clone, Copy)]
enum Op<'a> {
    Text(&'a str),
    Comment(Comment<'a>),
    /// A comment that ends the line of the text before it.
    Remark(Comment<'a>),
    /// A block comment between some text and the mark that closes it.
    Aside(Comment<'a>),
    Gap(Gap),
    /// A line break that only a comment needs.
    CommentGap(Gap),
    /// A line break if the group is broken, and otherwise this gap.
    Break(Gap),
    /// A space if the group is broken, and otherwise this gap.
    Pad(Gap),
    Open(usize),
    Close,
    Indent(Indent),
    Dedent,
}

#[derive(Default)]
struct Group {
    /// Where the measured part starts and ends, were everything on one line.
    start: usize,
    end: usize,
    is_forced: bool,
    /// Whether the rest of the group has no say in breaking it.
    is_measured: bool,
    role: Role,
}

#[derive(Default)]
pub(super) struct Layout<'a> {
    ops: Vec<Op<'a>>,
    groups: Vec<Group>,
    open: Vec<usize>,
    /// Groups whose measure ends at the next break.
    measuring: Vec<usize>,
    /// The width of the stream so far, were it all on one line.
    position: usize,
}

impl<'a> Layout<'a> {
    pub(super) fn text(&mut self, text: &'a str) {
        self.position += first_line_width(text);
        self.ops.push(Op::Text(text));
    }

    /// A comment that goes with the text after it.
    pub(super) fn comment(&mut self, comment: Comment<'a>) {
        self.position += first_line_width(comment.text);
        self.ops.push(Op::Comment(comment));
    }

    /// A comment that goes with the text before it. It takes no room, so it breaks nothing.
    pub(super) fn remark(&mut self, comment: Comment<'a>) {
        self.ops.push(Op::Remark(comment));
    }

    /// A remark that a closing mark follows.
    pub(super) fn aside(&mut self, comment: Comment<'a>) {
        self.ops.push(Op::Aside(comment));
    }

    /// Whether the last text is code, on a line that no comment has ended.
    pub(super) fn takes_remark(&self) -> bool {
        let last = self.ops.iter().rfind(|op| matches!(op, Op::Text(_) | Op::CommentGap(_)));
        matches!(last, Some(Op::Text(_)))
    }

    pub(super) fn gap(&mut self, gap: Gap) {
        self.note_gap(gap);
        self.ops.push(Op::Gap(gap));
    }

    /// A gap next to a comment. If it alone ends a line, the next is indented as a continuation.
    pub(super) fn comment_gap(&mut self, gap: Gap) {
        self.note_gap(gap);
        self.ops.push(Op::CommentGap(gap));
    }

    fn note_gap(&mut self, gap: Gap) {
        if gap >= Gap::Line {
            self.end_measures();
            self.force();
        } else if gap == Gap::Space {
            self.position += 1;
        }
    }

    /// A place where the line ends if the group is broken. Otherwise `flat` stands there.
    pub(super) fn break_or(&mut self, flat: Gap) {
        self.end_measures();
        self.note_gap(flat);
        self.ops.push(Op::Break(flat));
    }

    /// A place for a space if the group is broken. Otherwise `flat` stands there.
    pub(super) fn pad_or(&mut self, flat: Gap) {
        self.note_gap(flat);
        self.ops.push(Op::Pad(flat));
    }

    /// Breaks the open groups.
    pub(super) fn force(&mut self) {
        for &index in self.open.iter().rev() {
            let group = &mut self.groups[index];
            if group.is_forced && !group.is_measured {
                break;
            }
            group.is_forced |= !group.is_measured;
        }
    }

    pub(super) fn open(&mut self, role: Role) {
        self.open.push(self.groups.len());
        self.ops.push(Op::Open(self.groups.len()));
        self.groups.push(Group { start: self.position, role, ..Group::default() });
    }

    /// Lets the open group stay unbroken if it fits up to the next break, however many lines the
    /// groups in the rest of it take.
    pub(super) fn hug(&mut self) {
        if let Some(&index) = self.open.last()
            && !std::mem::replace(&mut self.groups[index].is_measured, true)
        {
            self.measuring.push(index);
        }
    }

    pub(super) fn close(&mut self) {
        self.hug();
        self.open.pop();
        self.ops.push(Op::Close);
    }

    pub(super) fn indent(&mut self, indent: Indent) {
        self.ops.push(Op::Indent(indent));
    }

    pub(super) fn dedent(&mut self) {
        self.ops.push(Op::Dedent);
    }

    fn end_measures(&mut self) {
        for index in self.measuring.drain(..) {
            self.groups[index].end = self.position;
        }
    }

    pub(super) fn print(mut self) -> String {
        self.end_measures();
        let mut page = Page::default();
        // For each open group: whether it is broken, and whether a blank line follows it.
        let mut open: Vec<(bool, bool)> = Vec::new();
        for op in self.ops {
            let is_broken = open.last().is_none_or(|&(is_broken, _)| is_broken);
            match op {
                Op::Text(text) => page.code(text),
                Op::Comment(comment) => page.comment(comment),
                Op::Aside(comment) if page.is_after_opener() => page.write_comment(comment),
                Op::Remark(comment) | Op::Aside(comment) => page.remark(comment),
                Op::Gap(gap) => page.request(gap),
                Op::CommentGap(gap) => page.pending = page.pending.max(gap),
                Op::Break(flat) => page.request(if is_broken { Gap::Line } else { flat }),
                Op::Pad(flat) => page.request(if is_broken { Gap::Space } else { flat }),
                Op::Open(index) => {
                    let group = &self.groups[index];
                    let is_paragraph = group.role == Role::Paragraph;
                    let breaks = group.is_forced
                        || group.role == Role::Follower && is_broken
                        || page.next_column() + group.end - group.start > WIDTH;
                    let stands_apart = breaks && is_paragraph;
                    page.wants_paragraph |= stands_apart;
                    if is_paragraph && std::mem::take(&mut page.wants_paragraph) {
                        page.paragraph_break();
                    }
                    open.push((breaks, stands_apart));
                }
                Op::Close => page.wants_paragraph |= open.pop().is_some_and(|(_, apart)| apart),
                Op::Indent(Indent::By(columns)) => page.indent(if is_broken { columns } else { 0 }),
                Op::Indent(Indent::Align) => page.align(),
                Op::Dedent => page.margins.truncate(page.margins.len() - 1),
            }
        }
        page.text + "\n"
    }
}

fn first_line_width(text: &str) -> usize {
    text.lines().next().map_or(0, str::width)
}

/// The text printed so far.
#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    margins: Vec<usize>,
    /// The gap that the next text will get.
    pending: Gap,
    /// Whether the layout, and not just a comment, has asked for a line break since the last code.
    is_line_planned: bool,
    /// Whether the last code was a `{`, which no paragraph needs to stand apart from.
    is_after_brace: bool,
    wants_paragraph: bool,
}

impl Page {
    fn margin(&self) -> usize {
        self.margins.last().copied().unwrap_or(0)
    }

    fn request(&mut self, gap: Gap) {
        self.pending = self.pending.max(gap);
        self.is_line_planned |= gap >= Gap::Line;
    }

    fn push_margin(&mut self, column: usize) {
        self.margins.push(column.min(DEEPEST_MARGIN));
    }

    fn indent(&mut self, columns: usize) {
        self.push_margin(self.margin() + columns);
    }

    fn align(&mut self) {
        self.push_margin(self.next_column());
        // The new margin already holds the indentation of a continuation.
        self.is_line_planned |= self.pending >= Gap::Line;
    }

    fn paragraph_break(&mut self) {
        if !self.is_after_brace {
            self.request(Gap::BlankLine);
        }
    }

    fn next_column(&self) -> usize {
        match self.pending {
            Gap::None => self.column,
            Gap::Space => self.column + 1,
            _ if self.is_line_planned => self.margin(),
            _ => self.margin() + INDENT,
        }
    }

    fn settle_gap(&mut self) {
        let column = if self.text.is_empty() { 0 } else { self.next_column() };
        match std::mem::take(&mut self.pending) {
            _ if self.text.is_empty() => {}
            Gap::None => {}
            Gap::Space => self.text.push(' '),
            gap => {
                self.text.push_str(if gap == Gap::Line { "\n" } else { "\n\n" });
                self.text.extend(std::iter::repeat_n(' ', column));
            }
        }
        self.column = column;
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.width(),
            None => self.column + text.width(),
        };
    }

    fn code(&mut self, text: &str) {
        self.settle_gap();
        self.write(text);
        (self.is_line_planned, self.wants_paragraph) = (false, false);
        self.is_after_brace = text == "{";
    }

    fn is_after_opener(&self) -> bool {
        self.text.ends_with(['(', '[', '<'])
    }

    fn comment(&mut self, comment: Comment<'_>) {
        if !self.is_after_opener() {
            self.pending = self.pending.max(Gap::Space);
        }
        self.settle_gap();
        self.write_comment(comment);
    }

    fn remark(&mut self, comment: Comment<'_>) {
        self.write(" ");
        self.write_comment(comment);
    }

    /// A margin of `*` is lined up under the comment's start. A doc comment without one is moved as
    /// a whole, as its indentation is part of its Markdown. Any other comment stays as it is.
    fn write_comment(&mut self, comment: Comment<'_>) {
        let Some((first, rest)) = comment.text.split_once('\n') else {
            return self.write(comment.text);
        };
        let (column, lines) = (self.column, rest.split('\n'));
        let has_margin = lines.clone().all(|line| line.trim_start().starts_with('*'))
            && (!comment.is_doc() || comment.has_margin());
        let can_move =
            |line: &str| line.bytes().take(comment.column).all(|it| b" \t".contains(&it));
        let moves = comment.is_doc()
            && column != comment.column
            && column <= WIDTH
            && lines.clone().all(can_move);
        if !has_margin && !moves {
            return self.write(comment.text);
        }
        self.write(first);
        for line in lines {
            let (indentation, text) = match line.get(comment.column..) {
                _ if has_margin => (column.min(WIDTH) + 1, line.trim_start()),
                Some(text) if !text.trim().is_empty() => (column, text),
                _ => (0, ""),
            };
            self.write(&format!("\n{:indentation$}{text}", ""));
        }
    }
}
