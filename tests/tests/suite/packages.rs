//! Which module an import means in a program with packages, and what messages then say.

use coal_compiler::{Memory, Options, Session, find_module, namespace_of};
use coal_tests::{Build, build, run};
use coal_vm::Ending;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// Modules from their paths and definitions.
fn modules(list: &[(&str, &str)]) -> Memory {
    let add = |all: Memory, (path, definitions): &(&str, &str)| {
        all.with(*path, format!("module {path} {{ {definitions} }}"))
    };
    list.iter().fold(Memory::default(), add)
}

fn printing(imports: &str, expression: &str) -> String {
    format!("import IO(println) {imports} fun main() = println({expression})")
}

fn output(sources: &Memory) -> String {
    let Build { messages, program } = build(sources, "Main", &Options::default());
    run(&program.unwrap_or_else(|| panic!("{messages}")), "", Default::default()).output
}

#[track_caller]
fn assert_rejected(sources: &Memory, fragments: &[&str]) {
    let Build { messages, program } = build(sources, "Main", &Options::default());
    assert!(program.is_none());
    for fragment in fragments {
        assert!(messages.contains(fragment), "no {fragment:?} in:\n{messages}");
    }
}

#[test]
fn a_namespace_is_the_name_with_each_part_capitalised() {
    for (name, namespace) in [
        ("coal-micro-test", Some("CoalMicroTest")),
        ("json", Some("Json")),
        ("myXML-io", Some("MyXMLIo")),
        ("base-64", Some("Base64")),
        ("snake_case", Some("Snake_case")),
        ("a--b-", Some("AB")),
        ("école-été", Some("ÉcoleÉté")),
        ("3d-shapes", None),
        ("_hidden", None),
        ("json.coal", None),
        ("two words", None),
        ("a{", None),
        ("日本", None),
    ] {
        assert_eq!(namespace_of(name).as_deref(), namespace, "{name}");
    }
}

/// Each home that may hold the module that `Probe` imports as `Ns.Util`, in the order in which the
/// package `probe` looks, with the path that the module has there.
const PLACES: [(&str, &str); 5] = [
    ("probe", "Ns.Util"),
    ("", "Ns.Util"),
    ("near", "Ns.Util"),
    ("far", "Ns.Util"),
    ("ns", "Util"),
];

#[test]
fn an_import_means_the_first_module_in_the_order_of_lookup() {
    for first in 0..PLACES.len() {
        let home = |name: &str| {
            let held = PLACES[first..].iter().find(|place| place.0 == name);
            let definition = format!("let home = \"{name}\"");
            modules(held.map(|place| (place.1, definition.as_str())).as_slice())
        };
        let main = format!("module Main {{ {} }}", printing("import Probe(found)", "found"));
        let probe = "module Probe { import Ns.Util(home) let found = home }";
        let sources = (home("").with("Main", main))
            .with_package("ns", home("ns"))
            .with_package("near", home("near"))
            .with_package("probe", home("probe").with("Probe", probe))
            .with_package("far", home("far"));
        assert_eq!(output(&sources), format!("{}\n", PLACES[first].0));
    }
}

#[test]
fn a_namespace_of_two_packages_is_ambiguous_only_for_a_module_of_both() {
    let package = |name: &str, user: &str| {
        let home = format!("let home = \"{name}\"");
        modules(&[("Twin", &home), (user, "import AB.Twin(home) let found = home")])
    };
    let sources = |imports, expression| {
        modules(&[("Main", &printing(imports, expression))])
            .with_package("a-b", package("a-b", "One"))
            .with_package("aB", package("aB", "Two"))
    };
    let imports = "import namespace AB.One import namespace AB.Two";
    assert_eq!(output(&sources(imports, "AB.One.found +++ AB.Two.found")), "a-baB\n");
    assert_rejected(&sources("import AB.Twin(home)", "home"), &["E0219", "a-b and aB"]);
}

#[test]
fn both_spellings_give_one_set_of_types_and_instances() {
    let paint = "import Coal.Show(Show) type Colour = Red \
                 instance Show<Colour> { fun show(_) = \"red\" }";
    let imports = "import Paint(Colour) import ArtKit.Paint(Colour) \
                   import namespace Paint import namespace ArtKit.Paint";
    let main = printing(imports, "[Red, Paint.Red, (ArtKit.Paint.Red : ArtKit.Paint.Colour)]");
    let sources = modules(&[("Main", &main)]).with_package("art-kit", modules(&[("Paint", paint)]));
    assert_eq!(output(&sources), "[red, red, red]\n");
}

#[test]
fn a_package_may_have_a_module_with_a_standard_path() {
    let main = printing("import namespace Kit.List import Set(from_list)", "Kit.List.length");
    let main = format!("{main} let unharmed = from_list([true])");
    let kit = modules(&[("List", "let length = \"kit\"")]);
    assert_eq!(output(&modules(&[("Main", &main)]).with_package("kit", kit)), "kit\n");
}

#[test]
fn no_two_modules_have_one_name() {
    let both = modules(&[("Util", ""), ("Tool", "")]);
    let sources = modules(&[("Kit.Util", ""), ("Kit.Tool", ""), ("Tool", "")])
        .with_package("kit", both.clone())
        .with_package("3d", both.clone())
        .with_package("json", modules(&[("Json.Parser", "")]))
        .with_package("other", both);
    for (path, name) in [
        ("Kit.Util", "Kit.Util"),
        ("kit:Util", "Util"),
        ("kit:Tool", "kit:Tool"),
        ("3d:Util", "3d:Util"),
        ("other:Util", "Other.Util"),
        ("Json.Json.Parser", "Json.Parser"),
    ] {
        assert_eq!(find_module(&sources, path).unwrap().unwrap().name, name);
    }
}

/// A project with these definitions in `Main`, and two packages that each have a `Lib`.
fn with_twins(main: &str) -> Memory {
    let lib = "import Codata.Machine(cofix) import Codata.Stream(head, tail) \
               trait Named<a> { label : a -> string } \
               type T = T let value = T fun fail(n : int32) : int32 = head(cofix(tail)) + n";
    modules(&[("Main", main)])
        .with_package("coal-left", modules(&[("Lib", lib)]))
        .with_package("right", modules(&[("Lib", lib), ("Extra", "")]))
}

#[test]
fn messages_tell_packages_apart_and_advise_spellings_that_work() {
    let both = "import namespace Lib import namespace Right.Lib";
    for (imports, expression, fragments) in [
        (both, "[Lib.T, Right.Lib.T]", &["CoalLeft.Lib.T`", "Right.Lib.T`"][..]),
        (both, "value", &["import Lib(value)", "import Right.Lib(value)"]),
        ("import Lib(T) import Right.Lib(T)", "1", &["`Lib`", "`Right.Lib`"]),
        ("import namespace Right.Lib", "Lib.value", &["did you mean `Right.Lib`?"]),
        ("import namespace Lib", "CoalLeft.Lib.value", &["did you mean `Lib`?"]),
        ("import Right.Exrta(x)", "1", &["right has no `Exrta.coal`", "mean `Right.Extra`?"]),
        ("import CoalRight.Extra(x)", "1", &["did you mean `Right.Extra`?"]),
        ("import CoalLeft(x)", "1", &["did you mean `CoalLeft.Lib`?"]),
        (both, "Right.Lib.label(true)", &["this is that of `Right.Lib`"]),
        ("import Right.Lib(x)", "1", &["the module `Right.Lib` has no `x`"]),
    ] {
        assert_rejected(&with_twins(&printing(imports, expression)), fragments);
    }
}

#[test]
fn a_call_stack_names_the_package() {
    let sources = with_twins(&printing("import Right.Lib(fail)", "fail(0)"));
    let program = build(&sources, "Main", &Options::default()).program.unwrap();
    let Ending::Fault(fault) = run(&program, "", Default::default()).outcome.ending else {
        panic!("a `cofix` that needs its own result is a fault");
    };
    assert!(fault.to_string().contains("Right.Lib.fail (Lib.coal:1)"), "{fault}");
}

#[test]
fn a_cycle_across_packages_is_shown_by_names() {
    let sources = modules(&[("Main", &printing("import namespace Lib", "1"))])
        .with_package("left", modules(&[("Lib", "import namespace Right.Lib")]))
        .with_package("right", modules(&[("Lib", "import namespace Left.Lib")]));
    assert_rejected(&sources, &["Left.Lib -> Right.Lib -> Left.Lib"]);
}

#[test]
fn an_entry_point_may_be_in_a_package_by_either_spelling() {
    let tool = modules(&[("Tool", &printing("", "\"tool\""))]);
    let sources = modules(&[("Main", "")]).with_package("kit", tool);
    for entry_point in ["Tool.main", "Kit.Tool.main"] {
        let mut options = Options::default();
        options.entry_point = Some(entry_point.to_owned());
        let program = build(&sources, "Main", &options).program.unwrap();
        assert_eq!(run(&program, "", Default::default()).output, "tool\n");
    }
}

#[test]
fn a_surveyed_module_gives_advice_but_no_instances() {
    let stray = "instance Semigroup<bool> { fun `<>`(a, b) = a && b } let both = true";
    let messages = |expression| {
        let sources = modules(&[("Main", &printing("", expression)), ("Stray", stray)]);
        let mut session = Session::default();
        let found =
            session.check_among(&sources, &["Main"], &["Stray".into()], &Options::default());
        found.iter().map(|it| it.render(session.sources(), false)).collect::<String>()
    };
    assert!(messages("both").contains("import Stray(both)"));
    assert!(messages("true <> false").contains("Semigroup<bool>"));
}

/// The modules that come and go, each with its package and its path.
const OPTIONAL: [(&str, &str); 6] = [
    ("", "Util"),
    ("", "Left.Lib"),
    ("", "Left.Util"),
    ("left", "Util"),
    ("right", "Util"),
    ("right", "Left.Util"),
];

/// A program with the chosen ones of those modules, in which each has a type of its own.
fn arrangement(chosen: [bool; 6], is_left_nearer: bool) -> Memory {
    let definitions = |home: &str| format!("type T = T let value = (\"{home}\", T)");
    let home = |name: &str| {
        let held = OPTIONAL.iter().zip(chosen).filter(|(it, is_chosen)| it.0 == name && *is_chosen);
        let definitions = definitions(name);
        modules(&held.map(|(it, _)| (it.1, definitions.as_str())).collect::<Vec<_>>())
    };
    let lib = "module Lib(value) { import Util(value) }";
    let imports = "import namespace Lib import namespace Left.Lib import namespace Right.Lib";
    let main = printing(imports, "([Lib.value, Left.Lib.value], Right.Lib.value)");
    let order = if is_left_nearer { ["left", "right"] } else { ["right", "left"] };
    let project = home("").with("Main", format!("module Main {{ {main} }}"));
    order.into_iter().fold(project, |all, name| all.with_package(name, home(name).with("Lib", lib)))
}

/// The messages, and the bytecode if there is any.
fn verdict(session: &mut Session, sources: &Memory) -> (Vec<String>, Option<Vec<u8>>) {
    let diagnostics = session.check(sources, &["Main"], &Options::default());
    let messages = diagnostics.iter().map(|it| it.render(session.sources(), false)).collect();
    (messages, session.generate(&Options::default()).ok().as_ref().map(coal_bytecode::encode))
}

proptest! {
    #![proptest_config(Config {
        cases: 12,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_session_follows_modules_that_come_and_go(
        steps in prop::collection::vec(any::<([bool; 6], bool)>(), 2..8)
    ) {
        let mut session = Session::default();
        for (chosen, is_left_nearer) in steps {
            let sources = arrangement(chosen, is_left_nearer);
            prop_assert_eq!(
                verdict(&mut session, &sources),
                verdict(&mut Session::default(), &sources)
            );
        }
    }
}
