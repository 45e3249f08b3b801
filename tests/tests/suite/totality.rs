//! Generated programs against the promise of `--total`.
//!
//! `COAL_PROGRAMS` sets how many, `COAL_SEED` the seed of the first, and `COAL_COMPILER` another
//! `coalc` to test.

use coal_compiler::{Memory, Options};
use coal_tests::totality::{Compiler, check_programs, source};
use coal_tests::{build, in_main};

const USUAL_COUNT: u64 = 400;

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn what_total_accepts_ends() {
    let first = setting("COAL_SEED").unwrap_or(0);
    let count = setting("COAL_PROGRAMS").unwrap_or(USUAL_COUNT);
    let executable = std::env::var_os("COAL_COMPILER");
    let compiler = executable.map_or(Compiler::Linked, |path| Compiler::Executable(path.into()));
    let tally = check_programs(&compiler, first..first + count, |account| println!("{account}"));
    println!("{tally}");
    assert_eq!(tally.failed, 0);
    if count < USUAL_COUNT {
        return;
    }
    // Without these, a compiler that refused all, or a generator that made no cycle, would pass.
    let percent = |part: u64| part * 100 / count;
    assert!(percent(tally.accepted) >= 30, "too few are accepted");
    assert!(percent(tally.accepted_with_cycle) >= 12, "too few accepted ones have a cycle");
    assert!(percent(tally.refused.values().sum()) >= 15, "too few are refused");
    assert!(percent(tally.accepted_through_container) >= 8, "too few accepted ones have `@*`");
    assert!(percent(tally.accepted_with_functor) >= 1, "too few of those have their own Functor");
    assert!(percent(tally.refused_through_container) >= 3, "too few refused ones have `@*`");
    if let Some(commonest) = tally.rejected.values().max_by_key(|seeds| seeds.len()) {
        let share = percent(commonest.len() as u64);
        assert!(share < 5, "too many are rejected as this one is:\n{}", source(commonest[0]));
    }
}

/// The check has a limit on its steps, which it would pass if it followed the chain from each link.
#[test]
fn a_long_chain_of_generic_instances_is_followed_once() {
    const LENGTH: usize = 2000;
    let mut text = "import Coal.Show(Show, show)\ntype Tree = Leaf | Node(Box0<Tree>)\n".to_owned();
    for link in 0..LENGTH {
        let next = if link + 1 < LENGTH { format!("Box{}(x)", link + 1) } else { "x".into() };
        text += &format!("type Box{link}<a> = Box{link}(a)\n");
        text += &format!("instance Show<Box{link}<a>> with (Show<a>) {{\n");
        text += &format!("  fun show(Box{link}(x)) = show({next})\n}}\n");
    }
    text += "fun main() = IO.println(Node(Box0(Leaf)))";
    let mut options = Options::default();
    (options.total, options.check_only) = (true, true);
    let built = build(&Memory::default().with("Main", in_main(&text)), "Main", &options);
    assert_eq!(built.messages, "");
}
