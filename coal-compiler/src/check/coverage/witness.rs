//! Writes the values that a search found to be missing.

use std::rc::Rc;

use hashbrown::HashSet;

use super::matrix::{Head, Split};
use super::{Coverage, Gaps, MOST_GAPS};
use crate::model::{ConstructorId, TypeId};

/// The last of the choices that lead to a matrix.
#[derive(Clone, Copy, Default)]
pub(super) struct Trail(pub(super) Option<usize>);

/// What a search took the next columns to hold.
pub(super) enum Choice {
    /// Anything, in this many columns.
    Any(usize),
    /// An outcome of a split, or a value that has none of them.
    Split(Rc<Split>, Option<usize>),
}

/// A node of a value. A value is a list of them, each before its parts.
#[derive(Clone)]
enum Node<'a> {
    Any,
    Known(Head, &'a Split),
    /// An example of a literal that no clause names.
    Other(Head),
}

/// What remains to be written of a value.
enum Piece {
    Text(&'static str),
    Value,
    /// A value before `::`.
    Element,
}

impl Coverage<'_> {
    pub(super) fn describe(&self, trails: &[Trail], width: usize, has_more: bool) -> Gaps {
        let mut values: Vec<_> = trails.iter().flat_map(|&trail| self.values(trail)).collect();
        let has_more = has_more || values.len() > MOST_GAPS;
        values.truncate(MOST_GAPS);
        let examples = values.iter().map(|value| self.write(value, width, true)).collect();
        // The values with a constructor that is not in scope are left to a last clause for anything.
        let is_out_of_scope = |node: &Node| match node {
            Node::Known(Head::Constructor(id), _) => {
                id.owner != TypeId::LIST && self.constructor_path(*id).is_none()
            }
            _ => false,
        };
        let count = values.len();
        values.retain(|value| !value.iter().any(is_out_of_scope));
        if has_more || values.len() < count {
            values.push(Vec::new());
        }
        let patterns = values.iter().map(|value| self.write(value, width, false)).collect();
        Gaps { examples, patterns, has_more }
    }

    fn constructor_path(&self, id: ConstructorId) -> Option<String> {
        let module = self.program.module_in(self.body.exprs[self.body.root].span.file)?;
        self.program.constructor_path(module, id)
    }

    /// The values of a trail: several where it passed over several constructors.
    fn values(&self, trail: Trail) -> Vec<Vec<Node<'_>>> {
        let way = std::iter::successors(trail.0, |&index| self.choices[index].1.0);
        let mut values = vec![Vec::new()];
        for index in way.collect::<Vec<_>>().into_iter().rev() {
            let options = match &self.choices[index].0 {
                Choice::Any(count) => vec![vec![Node::Any; *count]],
                Choice::Split(split, Some(outcome)) => {
                    vec![vec![Node::Known(split.outcomes[*outcome].0.clone(), split)]]
                }
                Choice::Split(split, None) => self.unnamed(split),
            };
            if let [only] = &options[..] {
                values.iter_mut().for_each(|value| value.extend_from_slice(only));
            } else {
                let all = values
                    .iter()
                    .flat_map(|value| options.iter().map(|option| [&value[..], option].concat()));
                values = all.take(MOST_GAPS + 1).collect();
            }
        }
        values
    }

    /// The values that have none of a split's outcomes.
    fn unnamed<'s>(&self, split: &'s Split) -> Vec<Vec<Node<'s>>> {
        let named: HashSet<&Head> = split.outcomes.iter().map(|outcome| &outcome.0).collect();
        let heads = || split.outcomes.iter().map(|outcome| &outcome.0);
        let Some(Head::Constructor(id)) = heads().find(|head| !head.is_literal()) else {
            let unused =
                |like| (0..).filter_map(|n| example(like, n)).find(|head| !named.contains(head));
            return vec![vec![heads().next().and_then(unused).map_or(Node::Any, Node::Other)]];
        };
        let count = self.program.data_types[id.owner].members.len() as u32;
        let all = (0..count).map(|index| Head::Constructor(ConstructorId { index, ..*id }));
        let with_parts = |head| {
            let parts = std::iter::repeat_n(Node::Any, self.arity(&head, split));
            std::iter::once(Node::Known(head, split)).chain(parts).collect()
        };
        all.filter(|head| !named.contains(head)).take(MOST_GAPS + 1).map(with_parts).collect()
    }

    /// Writes `width` values. Where the nodes run out, anything will do.
    fn write(&self, nodes: &[Node], width: usize, with_examples: bool) -> String {
        let (mut text, mut nodes) = (String::new(), nodes.iter());
        let mut pending = Vec::new();
        push_values(&mut pending, std::iter::repeat_n(None, width), "");
        while let Some(piece) = pending.pop() {
            if let Piece::Text(piece) = piece {
                text += piece;
                continue;
            }
            match nodes.next() {
                Some(Node::Known(Head::Constructor(ConstructorId::CONS), _)) => {
                    if matches!(piece, Piece::Element) {
                        text += "(";
                        pending.push(Piece::Text(")"));
                    }
                    pending.extend([Piece::Value, Piece::Text(" :: "), Piece::Element]);
                }
                Some(Node::Known(head, split)) => {
                    self.write_head(head, split, &mut text, &mut pending)
                }
                Some(Node::Other(head)) if with_examples => text += &literal(head),
                _ => text += "_",
            }
        }
        text
    }

    fn write_head(&self, head: &Head, split: &Split, text: &mut String, pending: &mut Vec<Piece>) {
        let arity = self.arity(head, split);
        match head {
            Head::Record if arity == 0 => return *text += "_",
            Head::Record => {
                *text += "{ ";
                let labels = split.labels.iter().map(|label| Some(label.as_str()));
                return push_values(pending, labels, " | _ }");
            }
            Head::Constructor(ConstructorId::NIL) => *text += "[]",
            Head::Constructor(id) => {
                let name = self.program.constructor(*id).origin.name.as_str();
                *text += self.constructor_path(*id).as_deref().unwrap_or(name);
            }
            Head::Tuple(_) => {}
            _ => *text += &literal(head),
        }
        if arity > 0 {
            *text += "(";
            push_values(pending, std::iter::repeat_n(None, arity), ")");
        }
    }
}

/// Arranges for a value for each label, with commas between, and then `close`.
fn push_values(
    pending: &mut Vec<Piece>,
    labels: impl DoubleEndedIterator<Item = Option<&'static str>>,
    close: &'static str,
) {
    for (index, label) in labels.rev().enumerate() {
        pending.extend([Piece::Text(if index == 0 { close } else { ", " }), Piece::Value]);
        pending
            .extend(label.into_iter().flat_map(|label| [Piece::Text(" = "), Piece::Text(label)]));
    }
}

/// The `n`th of an endless series of literals of the same type as `like`.
fn example(like: &Head, n: u32) -> Option<Head> {
    Some(match like {
        Head::Real(_) => Head::Real(f64::from(n).to_bits()),
        Head::Char(_) => Head::Char(char::from_u32(('a' as u32 + n) % (char::MAX as u32 + 1))?),
        Head::String(_) if n == 0 => Head::String("".into()),
        Head::String(_) => Head::String(n.to_string().into()),
        _ => Head::Integer(n.into()),
    })
}

fn literal(head: &Head) -> String {
    match head {
        Head::Integer(integer) => integer.to_string(),
        Head::Real(bits) => format!("{:?}", f64::from_bits(*bits)),
        Head::Char(char) => format!("{char:?}").replace("\\0", "\\u{0}"),
        Head::String(text) => format!("{text:?}"),
        _ => unreachable!("the head is a literal"),
    }
}
