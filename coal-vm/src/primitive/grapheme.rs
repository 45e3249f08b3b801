//! The primitives on graphemes, which are what a reader takes for single characters.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::Context;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// Looking up the characters in a byte of text takes as long as copying this many bytes.
const LOOKUP_COST: usize = 16;

impl Context<'_, '_> {
    /// The end of the grapheme that starts at an offset, or of the string if that ends there.
    pub(super) fn grapheme_end(&mut self, string: Value, start: usize) -> Result<Word, Stop> {
        let text = self.text(string)?;
        let rest = text.get(start..).ok_or(Stop::OutOfRange)?;
        let size = rest.graphemes(true).next().map_or(0, str::len);
        self.fuel.spend(size * LOOKUP_COST)?;
        Ok((start + size) as Word)
    }

    /// The sum over the graphemes, so that it agrees with cutting a string between them.
    pub(super) fn display_width(&mut self, string: Value) -> Result<Word, Stop> {
        let text = self.text(string)?;
        if text.is_ascii() {
            self.fuel.spend(text.len())?;
            return Ok(text.bytes().filter(|byte| !byte.is_ascii_control()).count() as Word);
        }
        self.fuel.spend(text.len() * LOOKUP_COST)?;
        let visible = text.graphemes(true).filter(|it| !it.starts_with(char::is_control));
        Ok(visible.map(UnicodeWidthStr::width).sum::<usize>() as Word)
    }
}
