//! Counting the words of a large text, against Python's `split` and `Counter`.

use std::path::Path;

use crate::measure::best;
use crate::running::RUNS;
use crate::table::Table;
use crate::{Result, Suite, is_installed};

const TEXT_BYTES: usize = 20_000_000;
const VOCABULARY: usize = 50_000;
const WORDS_PER_LINE: usize = 12;

pub(crate) fn words(suite: &Suite) -> Result<Table> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("workloads/frequency");
    let mut python = suite.command("python3");
    python.arg(folder.join("peer.py"));
    let peer = is_installed("python3").then_some(&mut python);
    let (ours, peer) = best(RUNS, &mut suite.coal(&folder, "auto")?, peer, &text())?;
    let mut table = Table::against("Word frequency on 20 MB against Python", "program", "python3");
    table.compare("frequency", &ours, peer.as_ref());
    Ok(table)
}

/// Made-up words that are spread as in prose: the one of rank `n` comes about `1 / n` as often as
/// the first, and rarer ones are longer.
fn text() -> String {
    const MODULUS: u64 = 2_147_483_647;
    let mut seed = 42;
    let mut random = || {
        seed = seed * 48_271 % MODULUS;
        seed
    };
    let mut word = |rank: usize| -> String {
        let letters = 1 + rank.ilog(5) as u64 + random() % 5;
        (0..letters).map(|_| char::from(b'a' + (random() % 26) as u8)).collect()
    };
    let vocabulary: Vec<_> = (1..=VOCABULARY).map(&mut word).collect();
    let mut text = String::new();
    while text.len() < TEXT_BYTES {
        for position in 1..=WORDS_PER_LINE {
            let rank = (VOCABULARY as f64).powf(random() as f64 / MODULUS as f64) as usize;
            text.push_str(&vocabulary[rank - 1]);
            text.push(if position == WORDS_PER_LINE { '\n' } else { ' ' });
        }
    }
    text
}
