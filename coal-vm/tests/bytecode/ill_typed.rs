//! Code that passes the verifier but uses values as what they are not.

use coal_bytecode::{Effect, Kind, Primitive};
use coal_vm::{Ending, FaultKind};

use crate::{agreed, fault, options, program};

pub(crate) const DECLARATIONS: &str = r#"
    constant text string "text"
    constant huge big 123456789012345678901234567890
    function same (any) -> (any)
        get 0 return
    function outdated (any) -> (any)
        get 0 array.share const.i64 1 const.f64 5e-324 array.set.f64 drop  get 0 return
    function ring () -> (any)
        locals any
        const text hole make 1 2 set 0  get 0 get 0 fill 1 2  get 0 return
"#;

/// Code that pushes a value, for every sort of value.
pub(crate) const VALUES: [&str; 17] = [
    "const.i32 3 box.i32",
    "const.i64 3 box.i64",
    "const.i64 9000000000000000000 box.i64",
    "const.f64 1.5 box.f64",
    "const.f64 1e200 box.f64",
    "const huge",
    "const text",
    "hole",
    "const nil const nil make 0 2",
    "const.i32 2 call upto",
    "const.i32 2 call upto array.from_list",
    "closure same",
    "thunk same",
    "call ring",
    "const.i64 2 const nil const.i32 1 array.replicate",
    "const.i64 2 const huge const.i32 5 array.replicate",
    "const.i64 3 const.f64 1e200 box.f64 const.i32 4 array.replicate call outdated",
];

#[test]
fn each_use_accepts_only_its_own_sort_of_value() {
    for (usage, accepted) in [
        ("unbox.i32", &[0][..]),
        ("unbox.i64", &[1, 2]),
        ("unbox.f64", &[3, 4]),
        ("const huge add.big", &[1, 5]),
        ("const.i32 1 i32.to.big sub.big", &[1, 5]),
        ("string.size", &[6]),
        ("tag", &[0, 8, 9, 13]),
        ("field 1 2", &[8, 9, 13]),
        ("field 0 1", &[]),
        ("field 1 2 unbox.i32", &[8]),
        ("const nil fill 1 2 hole", &[]),
        ("array.length", &[10, 14, 15, 16]),
        ("const.i64 0 array.has", &[10, 14, 15, 16]),
        ("array.pop", &[10, 14, 15, 16]),
        ("const.i64 1 array.get.row", &[10, 14, 15, 16]),
        ("const.i64 1 array.get.u8", &[10, 14]),
        ("const.i64 1 array.get.i64", &[]),
        ("const.i64 1 array.get.f64", &[16]),
        ("const.i64 1 const text array.set", &[10, 15]),
        ("const.i64 1 const.i32 1 array.set.i32", &[10, 14, 15]),
        ("const.i64 1 const.f64 1.5 array.set.f64", &[10, 15, 16]),
        ("const nil apply 1", &[11]),
        ("const nil const nil apply 2", &[]),
        ("array.from_list", &[9]),
        ("string.from_chars", &[9]),
    ] {
        for (index, value) in VALUES.iter().enumerate() {
            let text = format!("{value} {usage} drop return {DECLARATIONS}");
            let kind = match agreed(&program(&text), &options(|_| ()), b"").1 {
                Ending::Fault(fault) => Some(fault.kind),
                _ => None,
            };
            assert_eq!(
                kind,
                (!accepted.contains(&index)).then_some(FaultKind::IllTyped),
                "{value} {usage}"
            );
        }
    }
}

#[test]
fn no_primitive_is_upset_by_any_value() {
    let options =
        options(|options| (options.max_memory, options.collect_always) = (Some(1 << 20), true));
    for primitive in Primitive::ALL.iter().filter(|primitive| primitive.effect() == Effect::Pure) {
        let boxed = primitive.params().iter().enumerate().filter(|(_, kind)| **kind == Kind::Any);
        for ((position, _), value) in boxed.flat_map(|param| VALUES.map(|value| (param, value))) {
            let usual = if ["string", "regex"].iter().any(|it| primitive.mnemonic().starts_with(it))
            {
                "const text"
            } else if primitive.mnemonic().starts_with("array") {
                "const.i32 2 call upto array.from_list"
            } else if primitive.mnemonic().starts_with("bytes") {
                "const text const.i32 0 bytes.from_text field 0 1"
            } else {
                "const huge"
            };
            let argument = |(index, kind): (usize, &Kind)| match kind {
                Kind::Any => format!("{} ", if index == position { value } else { usual }),
                _ => format!("const.{kind} 1 "),
            };
            let args: String = primitive.params().iter().enumerate().map(argument).collect();
            let text = format!("{args} {} drop return {DECLARATIONS}", primitive.mnemonic());
            let ending = agreed(&program(&text), &options, b"").1;
            assert!(matches!(ending, Ending::Finished | Ending::Fault(_)), "{text}");
        }
    }
}

#[test]
fn a_hole_is_filled_once() {
    let text = "locals any
        hole make 0 1 set 0  get 0 const nil fill 0 1  get 0 const nil fill 0 1 return";
    assert_eq!(fault(text).kind, FaultKind::IllTyped);
}

#[test]
fn a_check_does_not_outlast_its_local() {
    let text = "locals any
        const nil make 0 1 set 0  get 0 field 0 1 set 0  get 0 field 0 1 drop return";
    assert_eq!(fault(text).kind, FaultKind::IllTyped);
}

#[test]
fn unreachable_code_faults() {
    assert_eq!(fault("hole unreachable").kind, FaultKind::Unreachable);
}
