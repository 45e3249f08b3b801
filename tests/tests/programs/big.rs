//! Long, deep and explosive programs are formatted and run, or are refused at a limit.
//!
//! They have 1,000 items or levels. Set `COAL_BIG_ITEMS` or `COAL_BIG_DEPTH` for more, in a
//! release build.

use coal_compiler::{Memory, Sources};
use coal_tests::big::{self, Big, Expected};
use coal_tests::{Build, build, run};
use coal_vm::Ending;
use libtest_mimic::Trial;

const DOUBLINGS: usize = 60;

pub(crate) fn trials() -> Vec<Trial> {
    let size = |name| std::env::var(name).map_or(1000, |text| text.parse().expect("a number"));
    let groups = [
        ("long", big::long_kinds(), size("COAL_BIG_ITEMS")),
        ("deep", big::deep_kinds(), size("COAL_BIG_DEPTH")),
        ("explosive", big::explosive_kinds(), DOUBLINGS),
    ];
    let trials = groups.into_iter().flat_map(|(group, kinds, size)| {
        kinds.into_iter().map(move |(name, make)| {
            Trial::test(format!("big/{group}/{name}"), move || Ok(check(make(size))?))
        })
    });
    trials.collect()
}

fn check(Big { modules, expected }: Big) -> Result<(), String> {
    modules.iter().try_for_each(|(_, text)| check_formatting(text))?;
    let sources =
        modules.into_iter().fold(Memory::default(), |all, (name, text)| all.with(&name, text));
    let Build { messages, program } = build(&sources, "Main", &Default::default());
    match (program, expected) {
        (None, Expected::Refused(word)) if messages.contains(word) => Ok(()),
        (None, Expected::PrintsOrLimit(_)) if messages.contains("limit") => Ok(()),
        (None, _) => Err(messages.chars().take(2000).collect()),
        (Some(_), Expected::Refused(_)) => Err("it was accepted".into()),
        (Some(program), Expected::Prints(number) | Expected::PrintsOrLimit(number)) => {
            let ran = run(&program, "", Default::default());
            if ran.outcome.ending == Ending::Finished && ran.output == format!("{number}\n") {
                return Ok(());
            }
            Err(format!(
                "it printed {:?} instead of {number}, and {:?}",
                ran.output, ran.outcome.ending
            ))
        }
    }
}

/// Margins are bounded, so the text may grow by a line's width for each byte at most.
fn check_formatting(text: &str) -> Result<(), String> {
    let mut sources = Sources::default();
    let file = sources.add("Big.coal", text.as_bytes());
    match coal_compiler::format(&sources[file]) {
        Ok(formatted) if formatted.len() > 100 * text.len() => {
            Err(format!("formatting made {} bytes of {}", formatted.len(), text.len()))
        }
        _ => Ok(()),
    }
}
