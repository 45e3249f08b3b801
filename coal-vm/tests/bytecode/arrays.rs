//! Versions of arrays, their layouts, the write barrier, and what all that costs.

use coal_vm::{Engine, FaultKind, Options};

use crate::{check, check_with, fault, fault_with, options, program, run, within_mebibytes};

/// A layout, with code that takes an `i32` to an element and back.
struct Layout {
    number: u32,
    /// What follows `array.get` and `array.set`.
    suffix: &'static str,
    from_i32: &'static str,
    to_i32: &'static str,
    boxing: &'static str,
    unboxing: &'static str,
}

const fn layout(number: u32, suffix: &'static str, code: [&'static str; 4]) -> Layout {
    let [from_i32, to_i32, boxing, unboxing] = code;
    Layout { number, suffix, from_i32, to_i32, boxing, unboxing }
}

/// The values are blocks and the rows are arrays, so that each new element is a young object.
const LAYOUTS: [Layout; 6] = [
    layout(0, "", ["box.i32 make 0 1", "field 0 1 unbox.i32", "", ""]),
    layout(1, ".u8", ["", "", "box.i32", "unbox.i32"]),
    layout(2, ".i32", ["", "", "box.i32", "unbox.i32"]),
    layout(3, ".i64", ["i32.to.i64", "i64.to.i32", "box.i64", "unbox.i64"]),
    layout(4, ".f64", ["i32.to.f64", "f64.to.big big.to.i32", "box.f64", "unbox.f64"]),
    layout(5, ".row", ["call row", "const.i64 0 array.get.i32", "", ""]),
];

const ARRAYS: &str = "
    function row (i32) -> (any)
        const.i64 1  get 0 box.i32  const.i32 2  array.replicate  return
    function sum (any) -> (i32)
        locals i64 i32
    more:
        get 0 get 1 array.has  jump_unless done
        get 0 get 1 GET  get 2 add.i32 set 2
        get 1 const.i64 1 add.i64 set 1  jump more
    done:
        get 2 return
    function say_sum (any) -> ()
        get 0 call sum  tail_call say32";

impl Layout {
    /// Fills in `NEW`, `GET` and `SET`, which take and give elements as `i32`.
    fn fill(&self, text: &str) -> String {
        let Self { number, suffix, from_i32, to_i32, boxing, .. } = self;
        format!("{text} {ARRAYS}")
            .replace("NEW", &format!("{from_i32} {boxing} const.i32 {number} array.replicate"))
            .replace("GET", &format!("array.get{suffix} {to_i32}"))
            .replace("SET", &format!("{from_i32} array.set{suffix}"))
    }
}

/// Code that runs `body` with each `i64` from 0 up to `count` in local 0.
fn for_each(count: u64, body: &str) -> String {
    format!(
        "const.i64 0 set 0
        again:  {body}
        get 0 const.i64 1 add.i64 set 0  get 0 const.i64 {count} lt.i64 jump_if again"
    )
}

fn fuel_of(text: &str) -> u64 {
    let options = options(|it| (it.engine, it.fuel) = (Engine::Interp, Some(u64::MAX >> 2)));
    run(&program(text), options, b"").1.stats.fuel_used.expect("there is a limit")
}

/// With a limit on fuel, the engines must also use the same amount.
fn metered() -> Options {
    options(|options| options.fuel = Some(100_000_000))
}

#[test]
fn every_shared_version_keeps_its_elements() {
    // With each width of element, one of these is tiny at first and then outgrows that.
    [3, 20, 120].into_iter().for_each(check_shared_versions);
}

fn check_shared_versions(length: usize) {
    // Each turn keeps the array in a list, and then changes, lengthens or shortens it.
    let turn = format!("get 1 array.share get 2 make 1 2 set 2
        table ways set push set pop push
        get 0 const.i64 5 rem.i64 i64.to.i32  switch ways
        set:  get 1  get 0 const.i64 7 mul.i64 const.i64 {length} rem.i64  get 0 i64.to.i32 SET  set 1  jump next
        push:  get 1  get 1 array.length  get 0 i64.to.i32 SET  set 1  jump next
        pop:  get 1 array.pop set 1
        next:");
    let text = format!(
        "locals i64 any any
        const.i64 {length} const.i32 1 NEW set 1  {}
        more:  get 2 field 0 2 call say_sum  get 2 field 1 2 set 2  get 2 is_block jump_if more
        return",
        for_each(100, &turn)
    );
    let (mut model, mut sums) = (vec![1; length], Vec::new());
    for turn in 0..100 {
        sums.insert(0, model.iter().sum::<usize>().to_string());
        match turn % 5 {
            0 | 2 => model[turn * 7 % length] = turn,
            3 => _ = model.pop(),
            _ => model.push(turn),
        }
    }
    for layout in LAYOUTS {
        check(&layout.fill(&text), &sums.join(" "));
        check_with(&metered(), &layout.fill(&text), &sums.join(" "));
    }
}

#[test]
fn a_change_to_an_older_version_leaves_the_newer_alone() {
    let text = "locals any any any
        const.i64 10 const.i32 1 NEW set 0
        get 0 array.share const.i64 0 const.i32 11 SET set 1
        get 0 const.i64 1 const.i32 21 SET set 2
        get 0 array.pop call say_sum  get 0 call say_sum  get 1 call say_sum  get 2 call say_sum  return";
    LAYOUTS.iter().for_each(|layout| check(&layout.fill(text), "9 10 20 30"));
}

#[test]
fn an_array_that_is_not_shared_changes_in_place() {
    let text = "locals any
        const.i64 10 const.i32 1 NEW set 0
        get 0 const.i64 0 const.i32 11 SET drop  get 0 call say_sum  return";
    LAYOUTS.iter().for_each(|layout| check(&layout.fill(text), "20"));
}

#[test]
fn any_primitive_works_on_any_layout_that_can_hold_its_element() {
    for layout @ Layout { from_i32, to_i32, boxing, unboxing, .. } in &LAYOUTS {
        let plain = format!(
            "locals any
            const.i64 4 const.i32 1 NEW  const.i64 2 const.i32 5 {from_i32} {boxing} array.set set 0
            get 0 const.i64 2 array.get {unboxing} {to_i32} call say32  get 0 call say_sum  return"
        );
        check(&layout.fill(&plain), "5 8");
        for (length, number) in [(0, 0), (0, 1), (0, 4), (4, 0), (4, 5)] {
            let filler = match number {
                1 => "const nil".into(),
                4 => "const.f64 0.0 box.f64".into(),
                _ => format!("const.i32 0 {from_i32} {boxing}"),
            };
            // An empty array takes on the layout of its first element, unless that is a plain value.
            if layout.number != 0 || [0, 5].contains(&number) {
                let text = format!(
                    "const.i64 {length} {filler} const.i32 {number} array.replicate
                    const.i64 0 const.i32 5 SET  call say_sum  return"
                );
                check(&layout.fill(&text), "5");
            }
        }
    }
}

#[test]
fn an_older_version_keeps_all_bits_of_a_number() {
    let text = "locals any any
        const.i64 9 const.i64 -1 box.i64 const.i32 3 array.replicate set 0
        const.i64 9 const.f64 5e-324 box.f64 const.i32 4 array.replicate set 1
        get 0 array.share const.i64 8 const.i64 0 array.set.i64 drop
        get 1 array.share const.i64 8 const.f64 0.0 array.set.f64 drop
        const.i32 10 call upto drop
        get 0 const.i64 8 array.get.i64 call say64  get 1 const.i64 8 array.get.f64 call say_double  return";
    check(text, "-1 5e-324");
}

#[test]
fn a_row_is_taken_only_from_a_slot_that_alone_has_it() {
    let [.., rows] = &LAYOUTS;
    let take = "get 0 const.i64 0
        get 0 const.i64 0 array.get.row get 0 array.share.row  const.i64 0 const.i32 9 array.set.i32
        array.set.row call say_sum";
    let own_rows = "const.i64 0 const.i32 0 NEW  const.i64 0 const.i32 1 SET  const.i64 1 const.i32 2 SET set 0";
    for (start, afterwards, words) in [
        ("const.i64 2 const.i32 1 NEW set 0".into(), "", "10"),
        (format!("{own_rows} get 0 array.share drop"), "get 0 call say_sum", "11 3"),
        // The copy has the rows of the shared array that it was made from.
        (
            format!(
                "{own_rows} get 0 array.share set 1  get 1 array.pop drop  get 1 array.pop set 0"
            ),
            "get 1 call say_sum",
            "9 3",
        ),
        (
            format!("{own_rows} get 0 const.i64 0 array.get set 1"),
            "get 1 const.i64 0 array.get.i32 call say32",
            "11 1",
        ),
    ] {
        check(&rows.fill(&format!("locals any any\n{start} {take} {afterwards} return")), words);
    }
}

#[test]
fn positions_and_lengths_are_checked() {
    for layout in LAYOUTS {
        for usage in [
            "const.i64 3 GET",
            "const.i64 -1 GET",
            "const.i64 4294967296 GET",
            "const.i64 4 const.i32 1 SET",
            "const.i64 -1 const.i32 1 SET",
            "array.pop const.i64 2 GET",
            "array.pop array.pop array.pop array.pop",
        ] {
            let text = format!("const.i64 3 const.i32 1 NEW {usage} drop return");
            assert_eq!(fault(&layout.fill(&text)).kind, FaultKind::OutOfRange, "{usage}");
        }
    }
    for (length, layout) in [(-1, 0), (1, 6), (1, -1)] {
        let text =
            format!("const.i64 {length} const nil const.i32 {layout} array.replicate drop return");
        assert_eq!(fault(&text).kind, FaultKind::OutOfRange);
    }
    for length in [1 << 32, i64::MAX] {
        let text = format!("const.i64 {length} const nil const.i32 1 array.replicate drop return");
        assert!(fault(&text).message.contains("array"));
    }
}

/// Both are within the first array, and neither is within the one that takes its place.
#[test]
fn a_check_of_an_index_does_not_outlast_its_array() {
    for usage in ["GET", "const.i32 1 SET"] {
        let text = format!(
            "locals any i64
            const.i64 9 const.i32 1 NEW set 0  const.i64 8 set 1
            get 0 get 1 array.has jump_unless done
            again:  get 0 get 1 {usage} drop  get 0 array.pop array.pop set 0  jump again
            done:  return"
        );
        assert_eq!(fault(&LAYOUTS[2].fill(&text)).kind, FaultKind::OutOfRange);
    }
}

#[test]
fn a_version_stops_being_the_newest_when_another_name_for_it_is_changed() {
    for change in ["const.i64 0 const.i32 2 SET", "array.pop", "call change"] {
        let turn = format!(
            "const.i64 1 const.i32 1 NEW const.i64 1 const.i32 1 SET array.share set 1
            get 1 call same set 2
            get 1 const.i64 0 GET  get 2 {change} drop
            get 1 const.i64 0 GET add.i32  get 1 const.i64 1 GET add.i32  get 3 add.i32 set 3"
        );
        let text = format!(
            "locals i64 any any i32\n{}  get 3 call say32 return
            function same (any) -> (any)  get 0 return
            function change (any) -> (any)  get 0 const.i64 0 const.i32 2 SET return",
            for_each(10, &turn)
        );
        LAYOUTS.iter().for_each(|layout| check(&layout.fill(&text), "30"));
    }
}

#[test]
fn memory_and_fuel_limit_an_array() {
    let endless = "locals any
        const.i64 0 const.i32 1 NEW set 0
        again:  get 0 get 0 array.length const.i32 1 SET set 0  jump again";
    let huge = "const.i64 100000000 const.i32 1 NEW drop return";
    for (layout, text) in LAYOUTS.iter().flat_map(|layout| [(layout, endless), (layout, huge)]) {
        let text = layout.fill(text);
        assert_eq!(fault_with(&within_mebibytes(2), &text).kind, FaultKind::OutOfMemory);
        let little_fuel = options(|options| options.fuel = Some(10_000));
        assert_eq!(fault_with(&little_fuel, &text).kind, FaultKind::OutOfFuel);
    }
}

/// Far more slots get a young object between two collections than machine code's inbox holds.
#[test]
fn a_large_old_array_keeps_its_young_elements() {
    let [values, .., rows] = &LAYOUTS;
    for (layout, sharing) in
        [(values, ""), (values, "array.share"), (rows, ""), (rows, "array.share")]
    {
        let turn = format!(
            "get 1 {sharing}  get 0 const.i64 7 mul.i64 const.i64 50000 rem.i64
            get 0 const.i64 50000 div.i64 i64.to.i32 SET set 1"
        );
        let text = format!(
            "locals i64 any
            const.i64 50000 const.i32 9 NEW set 1  const.i32 200000 call upto drop
            {}  const.i32 200000 call upto drop  get 1 call say_sum return",
            for_each(200_000, &turn)
        );
        check_with(&metered(), &layout.fill(&text), "150000");
    }
}

/// The slot points to a young object and then to none, so each turn has to note it anew.
#[test]
fn a_loop_that_stores_without_allocating_still_collects() {
    let turn = "get 1 const.i64 7 const nil array.set  const.i64 7 get 2 array.set set 1";
    let text = format!(
        "locals i64 any any
        const.i64 50000 const.i32 0 NEW set 1  const.i32 200000 call upto drop
        const.i32 5 box.i32 make 0 1 set 2  {}  get 1 call say_sum return",
        for_each(600_000, turn)
    );
    let collections = |text: &str, engine| {
        let options = options(|options| options.engine = engine);
        let (output, outcome) = run(&program(&LAYOUTS[0].fill(text)), options, b"");
        assert_eq!(output, "5\n");
        outcome.stats.minor_collections
    };
    for engine in [Engine::Interp, Engine::Native] {
        assert!(collections(&text, engine) > collections(&text.replace("600000", "6"), engine));
    }
}

/// A note for each of these changes would take 16 MB.
#[test]
fn an_old_version_holds_on_to_a_short_history() {
    let turn = "get 1 array.share  get 0 const.i64 1000 rem.i64  const.i32 2 SET set 1";
    let text = format!(
        "locals i64 any any
        const.i64 1000 const.i32 1 NEW set 1  get 1 set 2
        {}  get 2 call say_sum  get 1 call say_sum  return",
        for_each(500_000, turn)
    );
    for layout in LAYOUTS {
        check_with(&within_mebibytes(2), &layout.fill(&text), "1000 2000");
    }
}

#[test]
fn an_array_that_has_shrunk_gives_its_room_back() {
    let text = format!(
        "locals i64 any any\n{}  return",
        for_each(
            20,
            "const.i64 50000 const.i32 1 NEW set 1
            shrink:  get 1 array.pop set 1  get 1 const.i64 1 array.has jump_if shrink
            get 1 get 2 make 1 2 set 2"
        )
    );
    check_with(&within_mebibytes(4), &LAYOUTS[3].fill(&text), "");
}

#[test]
fn each_step_takes_constant_fuel_on_average() {
    for step in [
        "get 1 array.share get 0 const.i32 2 SET set 1",
        "get 1 array.share get 1 array.length const.i32 2 SET set 1",
        "get 1 array.share array.pop set 1",
        "get 1 get 1 array.length const.i32 2 SET array.pop set 1",
        // The first version is read while it gets ever older.
        "get 1 array.share get 0 const.i32 2 SET set 1  get 2 get 0 GET drop",
        // So is the one before the newest.
        "get 1 array.share set 2  get 1 get 0 const.i32 2 SET set 1  get 2 get 0 GET drop",
    ] {
        let fuel = |length| {
            fuel_of(&LAYOUTS[3].fill(&format!(
                "locals i64 any any\nconst.i64 {length} const.i32 1 NEW set 1  get 1 set 2  {} return",
                for_each(length, step)
            )))
        };
        assert!(fuel(16_000) < 20 * fuel(1_000), "{step}");
    }
}
