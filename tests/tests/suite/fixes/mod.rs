//! A quick fix leaves a program that compiles, means the same and is tidy.

mod slips;

use coal_compiler::{Diagnostic, Fix, FixTrial, Memory, Options, Session, Sources, Tag};
use coal_tests::{build, run};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use self::slips::{MAIN, OTHERS, SLIPS};

fn program(main: &str) -> Memory {
    let others = OTHERS.iter();
    others.fold(Memory::default(), |all, (name, text)| all.with(*name, *text)).with("Main", main)
}

fn check(session: &mut Session, main: &str) -> Vec<Diagnostic> {
    let mut options = Options::default();
    options.check_only = true;
    session.check(&program(main), &["Main", "Token"], &options)
}

fn output(main: &str) -> String {
    let mut options = Options::default();
    options.optimize = false;
    let built = build(&program(main), "Main", &options);
    let program = built.program.unwrap_or_else(|| panic!("{main}\n{}", built.messages));
    run(&program, "", Default::default()).output
}

fn formatted(text: &str) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add("", text.as_bytes());
    coal_compiler::format(&sources[file]).ok()
}

/// The first diagnostic's fixes that pass their trial: the title of each, and the text after it.
fn fixed_texts(session: &mut Session, main: &str) -> Vec<(String, String)> {
    let diagnostics = check(session, main);
    let first = diagnostics.first().unwrap_or_else(|| panic!("nothing is wrong with\n{main}"));
    let trial = FixTrial::new(&session.sources()[first.span().unwrap().file], &diagnostics);
    let applied = |Fix { title, span, replacement, .. }| {
        let mut text = main.to_owned();
        text.replace_range(span.range(), &replacement);
        (title, text)
    };
    trial.sound_fixes(first, |text| check(session, text)).into_iter().map(applied).collect()
}

#[derive(Clone, Debug)]
struct Layout {
    indent: &'static str,
    line_end: &'static str,
    is_formatted: bool,
    /// For each gap between tokens in turn: 0 breaks the line, 1 does after a comment, 2 puts a
    /// block comment before a usual break, and 3 takes no break where one is usual.
    gaps: Vec<u8>,
}

fn layouts() -> impl Strategy<Value = Layout> {
    let indent = prop::sample::select(&["  ", "    ", "\t"][..]);
    let line_end = prop::sample::select(&["\n", "\r\n"][..]);
    let gaps = (4..24u8).prop_flat_map(|most| prop::collection::vec(0..most, 61));
    (indent, line_end, prop::bool::weighted(0.3), gaps).prop_map(
        |(indent, line_end, is_formatted, gaps)| Layout { indent, line_end, is_formatted, gaps },
    )
}

impl Layout {
    /// Only imports and clauses vary, since the advice on a syntax error depends on its lines.
    fn of(&self, source: &str) -> String {
        let (mut text, mut gaps) = (String::new(), self.gaps.iter().cycle());
        let parses = formatted(&source.replace('¶', "")).is_some();
        let mut depth = 0;
        for line in source.lines() {
            let is_import = line.starts_with("¶import");
            for word in line.split(' ') {
                let indent = self.indent.repeat(depth - usize::from(word == "¶}"));
                let is_free = parses && (word.starts_with('¶') || is_import);
                text += &match (gaps.next().filter(|_| is_free), word.starts_with('¶')) {
                    _ if text.is_empty() => String::new(),
                    (Some(1), _) => format!(" // remark\n{indent}"),
                    (Some(2), true) => format!(" /* remark */\n{indent}"),
                    (Some(3), _) => " ".to_owned(),
                    (Some(0), _) | (_, true) => format!("\n{indent}"),
                    _ => " ".to_owned(),
                };
                text += word.trim_start_matches('¶');
                depth = depth + word.matches('{').count() - word.matches('}').count();
            }
        }
        let text = formatted(&text).filter(|_| self.is_formatted).unwrap_or(text + "\n");
        text.replace('\n', self.line_end)
    }

    fn assert_tidy(&self, before: &str, after: &str, may_lose_remarks: bool) {
        let both = format!("\n{before}\nbecame\n{after}");
        let plain = after.replace(self.line_end, "\n");
        assert_eq!(plain.replace('\r', "").replace('\n', self.line_end), after, "line ends:{both}");
        assert!(may_lose_remarks || before.matches("remark").eq(after.matches("remark")), "{both}");
        if formatted(before).is_some_and(|it| it == before.replace(self.line_end, "\n")) {
            return assert_eq!(formatted(after), Some(plain), "not formatted:{both}");
        }
        for line in plain.lines() {
            let code = line.trim_start_matches(self.indent);
            let is_clean = !code.is_empty() && code == code.trim() && !code.contains("  ");
            assert!(is_clean, "the line {line:?} is untidy:{both}");
        }
        let commas = |text: &str| {
            let code = text.replace("/* remark */", "").replace("// remark", "");
            code.split_whitespace().collect::<String>().matches(",)").count()
        };
        assert!(commas(after) <= commas(before), "a comma is left:{both}");
    }
}

#[test]
fn every_kind_of_fix_mends_its_slip_in_any_layout() {
    let expected = output(&MAIN.replace('¶', ""));
    assert!(expected.contains("[yes]"), "{expected}");
    let session = std::cell::RefCell::new(Session::default());
    let mut failed = Vec::new();
    for (seed, (sound, slip, title)) in (0..).zip(SLIPS) {
        assert!(MAIN.contains(sound), "{sound}");
        let rng_seed = RngSeed::Fixed(seed);
        let config = Config {
            rng_seed,
            cases: 6,
            failure_persistence: None,
            max_shrink_iters: 0,
            ..Config::default()
        };
        let property = |layout: Layout| {
            let session = &mut *session.borrow_mut();
            let before = layout.of(&MAIN.replace(sound, slip));
            let fixed = fixed_texts(session, &before);
            let is_offered = fixed.iter().any(|it| it.0.starts_with(title));
            assert!(is_offered, "no {title:?} for\n{before}\n{:#?}", check(session, &before));
            for (_, after) in fixed {
                let mut left = check(session, &after);
                left.retain(|it| it.tag() != Some(Tag::Hole));
                assert!(left.is_empty(), "{after}\n{left:#?}");
                assert_eq!(output(&after), expected, "{after}");
                // A comment in the middle of an import goes with it.
                let is_whole = title.starts_with("keep") || slip.matches("import").count() == 2;
                layout.assert_tidy(&before, &after, is_whole);
            }
            Ok(())
        };
        if TestRunner::new(config).run(&layouts(), property).is_err() {
            failed.push((sound, slip));
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
}

/// `after` has the content of the module after each fix on offer for its first diagnostic.
#[track_caller]
fn assert_fixed(before: &str, after: &[&str]) {
    let module = |content: &str| format!("module Main {{{content}}}");
    let fixed = fixed_texts(&mut Session::default(), &module(before));
    let texts: Vec<_> = fixed.into_iter().map(|it| it.1).collect();
    assert_eq!(texts, Vec::from_iter(after.iter().map(|it| module(it))));
}

#[test]
fn a_first_import_is_laid_out_like_the_definitions() {
    assert_fixed(" let a = sum([1]) ", &[" import List(sum) let a = sum([1]) "]);
    assert_fixed(
        " // sums\r\n\tlet a = sum([1])\r\n",
        &[" // sums\r\n\timport List(sum)\r\n\tlet a = sum([1])\r\n"],
    );
}

#[test]
fn a_removed_import_leaves_no_gap() {
    assert_fixed("\n import Set(empty)\n\n let a = 1\n", &["\n let a = 1\n"]);
    assert_fixed("\n\n import Set(empty);\n\n let a = 1\n", &["\n\n let a = 1\n"]);
    assert_fixed(" import Set(empty) let a = 1 ", &[" let a = 1 "]);
}

#[test]
fn added_clauses_name_constructors_as_they_are_in_scope() {
    for (imports, clause, added) in [
        ("import Paint(Colour)", "| Red => 1", "| Green => ? | Blue(_) => ?"),
        ("import Paint(Colour(Red, Blue))", "| Red => 1", "| Blue(_) => ? | _ => ?"),
        ("import namespace Paint", "| Paint.Blue(_) => 1", "| Paint.Red => ? | Paint.Green => ?"),
        ("type Mine = None", "| Some(true) => 1", "| Some(false) => ? | _ => ?"),
    ] {
        let [before, after] = [clause, &format!("{clause} {added}")]
            .map(|clauses| format!(" {imports} fun f(x) = match(x) {{ {clauses} }} "));
        assert_fixed(&before, &[&after]);
    }
}

#[test]
fn a_fix_that_would_cause_an_error_is_not_offered() {
    assert_fixed(" let size = true let a : string = siez ", &[]);
    assert_fixed(" let a = length(\"a\") ", &[" import String(length) let a = length(\"a\") "]);
}

#[test]
fn a_foreign_name_is_corrected_everywhere_and_imported() {
    assert_fixed(
        " let a = [putStrLn(\"a\"), putStrLn(\"b\")] ",
        &[" import IO(println_string) let a = [println_string(\"a\"), println_string(\"b\")] "],
    );
}

#[test]
fn a_second_fault_does_not_hold_a_fix_back() {
    assert_fixed(
        " let a = sum([1]) let b : bool = 'b' ",
        &[" import List(sum) let a = sum([1]) let b : bool = 'b' "],
    );
    assert_fixed(" fun f(x) = if (x) 1 else other ", &[" fun f(x) = if (x) then 1 else other "]);
}
