//! The primitives on regular expressions, which each take an expression as its text.

use coal_bytecode::Primitive;

use super::Context;
use crate::fuel::{BYTES_PER_UNIT, Fuel};
use crate::heap::{CELL_BYTES, WORD};
use crate::regex::{Cursor, Regex};
use crate::stop::Stop;
use crate::value::Value;

/// Both offsets of a group that takes no part in a match.
const ABSENT: i64 = -1;

/// An offset is held in a vector, which may have as much room to spare, and then in an array.
const OFFSET_BYTES: usize = 3 * WORD;

impl Context<'_, '_> {
    pub(super) fn check_regex(&mut self, pattern: Value) -> Result<Value, Stop> {
        let (heap, pattern) = (self.heap, self.text(pattern)?);
        let checked = self.regexes.with(&pattern, heap, |regex| {
            let mut names = regex.group_names.iter();
            let names =
                names.try_rfold(Value::ZERO, |rest, name| heap.cons(heap.string(name)?, rest));
            Ok((names?, regex.cost))
        })?;
        let (message, names, cost) = match checked {
            Ok((names, cost)) => (String::new(), names, cost),
            Err(failure) => (failure.refusal.to_string(), Value::ZERO, failure.cost),
        };
        self.fuel.spend(pattern.len() + cost * BYTES_PER_UNIT)?;
        heap.block(0, [heap.string(&message)?, names])
    }

    pub(super) fn test_regex(&mut self, pattern: Value, text: Value) -> Result<bool, Stop> {
        let text = self.text(text)?;
        self.with_regex(pattern, |regex, fuel| regex.is_match(&text, fuel))
    }

    /// The offsets of up to `most` matches, and of their groups if the primitive asks for those.
    pub(super) fn find_matches(
        &mut self,
        pattern: Value,
        text: Value,
        most: i64,
    ) -> Result<Value, Stop> {
        let (heap, text) = (self.heap, self.text(text)?);
        let wants_groups = self.primitive == Primitive::RegexGroups;
        let offsets = self.with_regex(pattern, |regex, fuel| {
            let (mut offsets, mut cursor) = (Vec::new(), Cursor::default());
            for _ in 0..most {
                let Some(span) = regex.next_match(&text, &mut cursor, fuel)? else { break };
                let before = offsets.len();
                if wants_groups {
                    let slots = regex.groups(&text, span, heap, fuel)?.iter();
                    offsets.extend(slots.map(|slot| slot.map_or(ABSENT, |at| at.get() as i64)));
                } else {
                    offsets.extend([span.start as i64, span.end as i64]);
                }
                heap.require(offsets.len() * OFFSET_BYTES)?;
                fuel.spend(BYTES_PER_UNIT + (offsets.len() - before) * CELL_BYTES)?;
            }
            Ok(offsets)
        })?;
        self.array_of_i64(&offsets)
    }

    /// Searches with an expression that `regex.check` would accept.
    fn with_regex<T>(
        &mut self,
        pattern: Value,
        search: impl FnOnce(&mut Regex, &mut Fuel) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let pattern = self.text(pattern)?;
        let searched = self.regexes.with(&pattern, self.heap, |regex| {
            self.fuel.spend(regex.cost * BYTES_PER_UNIT)?;
            search(regex, self.fuel)
        });
        searched?.or(Err(Stop::IllTyped))
    }
}
