//! Made-up documents of several kinds. Each function gives one element of an array, or one row.

const CITIES: &[&str] = &["Oslo", "Lima", "Cairo", "Perth", "Quito", "Dakar", "Hanoi", "Turin"];
const ACCENTED: &[&str] = &["é", "ñ", "ü", "ø", "ç", "ł"];

pub(super) struct Dice(u64);

impl Dice {
    pub(super) fn new() -> Self {
        Self(42)
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0 * 48_271 % 2_147_483_647;
        self.0 as usize % bound
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// Few of these occur twice.
    fn word(&mut self) -> String {
        (0..4 + self.below(6)).map(|_| char::from(b'a' + self.below(26) as u8)).collect()
    }

    /// Words, each with one of `extras` after it.
    fn prose(&mut self, extras: &[&'static str]) -> String {
        let words = (0..1 + self.below(12)).map(|_| self.word() + self.pick(extras));
        words.collect::<Vec<_>>().join(" ")
    }

    fn decimal(&mut self, bound: usize, digits: usize) -> String {
        format!("{}.{:0digits$}", self.below(bound), self.below(10_usize.pow(digits as u32)))
    }
}

pub(super) fn json_record(dice: &mut Dice) -> String {
    let (id, name, city) = (dice.below(1 << 30), dice.word(), dice.pick(CITIES));
    let (is_active, score, tag) = (dice.below(2) == 0, dice.decimal(1000, 2), dice.word());
    format!(
        r#"{{"id":{id},"name":"{name}","email":"{name}@example.org","active":{is_active},"score":{score},"tags":["{tag}"],"address":{{"city":"{city}","floor":null}}}}"#
    )
}

pub(super) fn json_strings(dice: &mut Dice) -> String {
    let [a, b, c, d] = [(); 4].map(|()| dice.word());
    format!(r#"{{"first":"{a}","last":"{b}","street":"{c}","login":"{d}"}}"#)
}

pub(super) fn json_numbers(dice: &mut Dice) -> String {
    format!("[-{},{},{}]", dice.decimal(180, 6), dice.decimal(90, 6), dice.below(9000))
}

pub(super) fn json_accents(dice: &mut Dice) -> String {
    format!(r#"{{"título":"{}é","texto":"{}"}}"#, dice.word(), dice.prose(ACCENTED))
}

pub(super) fn json_escapes(dice: &mut Dice) -> String {
    let text = dice.prose(&["", "", r"\n", r#"\""#, r"\u00e9", r"\ud83e\udd89"]);
    format!(r#"{{"user":"{}","message":"{text}"}}"#, dice.word())
}

pub(super) fn csv_record(dice: &mut Dice) -> String {
    let (id, month, day) = (dice.below(1 << 30), 1 + dice.below(12), 1 + dice.below(28));
    let (name, city, amount) = (dice.word(), dice.pick(CITIES), dice.decimal(1000, 2));
    format!("{id},2024-{month:02}-{day:02},{name},{city},{amount},")
}

pub(super) fn csv_numbers(dice: &mut Dice) -> String {
    [(); 8].map(|()| dice.decimal(1000, 3)).join(",")
}

pub(super) fn csv_quotes(dice: &mut Dice) -> String {
    let (name, place) = (dice.word(), dice.word() + dice.pick(ACCENTED));
    format!("{name},{place},\"{}\"", dice.prose(&["", "", "", ",", "é", "\"\"", "\n"]))
}
