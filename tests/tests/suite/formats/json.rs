use coal_tests::run;
use coal_vm::Options;
use proptest::prelude::RngExt;
use serde_json::json;

use super::{Dice, apply, check_with_python, compile};

/// A string as Coal source.
fn literal(dice: &mut Dice) -> String {
    format!("\"{}\"", dice.text().escape_unicode())
}

fn finite(dice: &mut Dice) -> f64 {
    Some(f64::from_bits(dice.0.random())).filter(|number| number.is_finite()).unwrap_or(-0.0)
}

fn integer(dice: &mut Dice) -> String {
    (dice.0.random::<i128>() >> dice.below(128)).to_string()
}

/// The source of a value of the type `Json`.
fn json_value(dice: &mut Dice, depth: usize) -> String {
    match dice.below(if depth == 0 { 5 } else { 8 }) {
        0 => "Null".into(),
        1 => format!("Bool({})", dice.below(2) == 0),
        2 => format!("Integer({})", integer(dice)),
        3 => format!("Number({:e})", finite(dice)),
        4 => format!("String({})", literal(dice)),
        5 => format!("Json.array([{}])", dice.some(4, |it| json_value(it, depth - 1)).join(", ")),
        6 => format!("Object([(\"Some\", Json.array([{}]))])", json_value(dice, 0)),
        _ => format!("Object([({}, {})])", literal(dice), json_value(dice, depth - 1)),
    }
}

const SAMPLE_TYPE: &str = "
    import Json(Json, Error)
    import Map(Map)
    import namespace Map
    type Sample
      = Nothing
      | Numbers(int64, bignum, double, float)
      | Raw(Option<Json>)
      | Fields({ name : string, next : Option<Option<Sample>> })
      | Many(List<(Sample, Result<unit, char>)>)
      | Table(Map<string, Sample>)";

/// The source of a value of the type `Sample`.
fn sample(dice: &mut Dice, depth: usize) -> String {
    match dice.below(if depth == 0 { 3 } else { 6 }) {
        0 => "Nothing".into(),
        1 => {
            let float = f32::from_bits(dice.0.random_range(0..f32::INFINITY.to_bits()));
            let small = dice.0.random::<i64>();
            format!("Numbers({small}, {}, {:e}, {float:e}f)", integer(dice), finite(dice))
        }
        2 => format!("Raw(Some({}))", json_value(dice, 2)),
        3 => {
            let inner = format!("Some(Some({}))", sample(dice, depth - 1));
            let next = dice.pick(&["None", "Some(None)", &inner]);
            format!("Fields({{ name = {}, next = {next} }})", literal(dice))
        }
        4 => {
            let pair = |it: &mut Dice| {
                format!("({}, {})", sample(it, depth - 1), it.pick(&["Ok(())", "Err('🦉')"]))
            };
            format!("Many([{}])", dice.some(3, pair).join(", "))
        }
        _ => {
            let pair = |it: &mut Dice| format!("({}, {})", literal(it), sample(it, depth - 1));
            format!("Table(Map.from_list([{}]))", dice.some(3, pair).join(", "))
        }
    }
}

#[test]
fn what_is_encoded_is_decoded() {
    let mut dice = Dice::new();
    let samples: Vec<_> = (0..200).map(|_| sample(&mut dice, 3)).collect();
    let program = compile(&format!(
        "{SAMPLE_TYPE}
         fun is_kept(x : Sample) = List.all(fn(text) => Json.decode(text) == Ok(x), [Json.encode(x), Json.encode_pretty(x)])
         fun main() = let (kept, lost) = List.partition(is_kept, [{}]) in IO.println((List.length(kept), lost))",
        samples.join(",\n")
    ));
    let mut options = Options::default();
    options.collect_always = true;
    assert_eq!(run(&program, "", options).output, "(200, [])\n");
}

/// The reader gives back its working space while it fills an array of this length.
#[test]
fn a_long_array_keeps_its_elements_and_those_around_it() {
    let text = json!([1, 2, (0..140_000).collect::<Vec<_>>(), 3]);
    assert_eq!(apply("fun each(json : Json.Json) = json", &json!([text])), [text]);
}

/// A text that is JSON, but for a key that occurs twice now and then.
fn document(dice: &mut Dice, depth: usize) -> String {
    let space = dice.pick(&["", "", " ", "\r\n", "\t"]);
    let value = match dice.below(if depth == 0 { 6 } else { 10 }) {
        0 => dice.pick(&["null", "true", "false", "-0", "0.50", "1E+2", "1e-400", "2e308"]).into(),
        1 => integer(dice),
        2 => format!("{:e}", finite(dice)),
        3 | 4 => json!(dice.text()).to_string(),
        5 => {
            let escapes = [r"\/", r"\b", r"\f", r"\u00E9", r"\u0000", r"\ud83e\udd89", "x"];
            format!("\"{}\"", dice.some(4, |it| it.pick(&escapes)).concat())
        }
        6 | 7 => format!("[{}]", dice.some(4, |it| document(it, depth - 1)).join(",")),
        kind => {
            let (bound, depth) = if kind == 8 { (4, depth - 1) } else { (30, 0) };
            let member =
                |it: &mut Dice| format!("\"{}\"{space}:{}", it.below(500), document(it, depth));
            format!("{{{space}{}}}", dice.some(bound, member).join(","))
        }
    };
    format!("{space}{value}{space}")
}

/// Python is made to refuse what Coal refuses on purpose: a key twice, half a surrogate pair, and
/// numbers that are not finite.
const COMPARISON: &str = r#"
import json, sys

def members(pairs):
    if len(dict(pairs)) < len(pairs):
        raise ValueError
    return dict(pairs)

def read(text):
    try:
        value = json.loads(text.encode().decode("utf-8-sig"), object_pairs_hook=members)
        return json.dumps(value, allow_nan=False, ensure_ascii=False).encode()
    except ValueError:
        return None

for text, ours in zip(*json.load(sys.stdin)):
    assert read(text) == (ours and (read(ours) or "unreadable")), (text, ours)
"#;

#[test]
fn python_reads_the_same_from_sound_and_damaged_texts() {
    let mut dice = Dice::new();
    let mut texts: Vec<_> = (0..1000).map(|_| document(&mut dice, 3)).collect();
    for index in 0..3000 {
        texts.push(dice.damage(&texts[index % 1000], "\"\\,:[]{}0-+.eEud \n\u{feff}é"));
    }
    let each = "fun each(text) = Result.to_option(Result.map(Json.to_string, Json.parse(text)))";
    let ours = apply(each, &json!(texts));
    let refused = ours.iter().filter(|it| it.is_null()).count();
    assert!(ours.len() == 4000 && (1000..3000).contains(&refused), "{refused}");
    check_with_python(COMPARISON, &json!([texts, ours]));
}
