use serde_json::json;

use super::{Dice, apply, check_with_python};

/// A separator, and rows of at least one cell.
fn table(dice: &mut Dice) -> (char, Vec<Vec<String>>) {
    let row = |dice: &mut Dice| (0..=dice.below(3)).map(|_| dice.text()).collect();
    (dice.pick(&[',', ',', ';', '\t', '§']), dice.some(4, row))
}

#[test]
fn what_is_written_is_read() {
    let mut dice = Dice::new();
    let tables: Vec<_> = (0..2000).map(|_| table(&mut dice)).collect();
    let each = "fun each((separator, rows)) =
                  Result.to_option(Csv.parse_with(separator, Csv.to_string_with(separator, rows)))";
    let rows: Vec<_> = tables.iter().map(|table| json!(table.1)).collect();
    assert_eq!(apply(each, &json!(tables)), rows);
}

/// Python keeps empty lines, and reads a quote after a space as text, which Coal refuses on purpose.
const COMPARISON: &str = r#"
import csv, io, json, re, sys

def read(separator, text):
    lines = io.StringIO(text.encode().decode("utf-8-sig"), newline="")
    try:
        return [row for row in csv.reader(lines, delimiter=separator, strict=True) if row]
    except csv.Error:
        return None

for (separator, text), ours in zip(*json.load(sys.stdin)):
    if "Err" in ours and "a space stands before" in ours["Err"][0]:
        assert re.search(r'[ \t]"', text), text
    else:
        assert read(separator, text) == ours.get("Ok", [None])[0], (separator, text, ours)
"#;

#[test]
fn python_reads_the_same_from_sound_and_damaged_texts() {
    let (mut dice, mut texts) = (Dice::new(), Vec::new());
    for _ in 0..1000 {
        let (separator, rows) = table(&mut dice);
        let mut text = dice.pick(&["", "\u{feff}"]).to_owned();
        for row in rows {
            // Python does not know the line that declares a separator.
            let cells = row.iter().map(|cell| cell.replace('=', "")).map(|cell| {
                let is_plain = !cell.contains([separator, '"', '\n', '\r']) && dice.below(4) > 0;
                if is_plain { cell } else { format!("\"{}\"", cell.replace('"', "\"\"")) }
            });
            text += &cells.collect::<Vec<_>>().join(&separator.to_string());
            text += dice.pick(&["\n", "\r\n", "\r", "\n\n"]);
        }
        texts.extend((0..3).map(|_| (separator, dice.damage(&text, "\"\",; \n\r"))));
        texts.push((separator, text));
    }
    let each = "fun each((separator, text)) =
                  Result.map_error(Csv.describe, Csv.parse_with(separator, text))";
    let ours = apply(each, &json!(texts));
    let refused = ours.iter().filter(|it| it.get("Err").is_some()).count();
    assert!(ours.len() == 4000 && (300..3000).contains(&refused), "{refused}");
    check_with_python(COMPARISON, &json!([texts, ours]));
}
