//! Generates modules that parse, in every spelling and with comments anywhere. They have no types.

use proptest::prelude::*;
use proptest::test_runner::TestRng;

/// The grammar. A word that starts with `$` and a letter stands for a rule, of which any alternative may be
/// taken; at the greatest depth it is the first, which leads to an end.
const RULES: &[(&str, &[&str])] = &[
    ("module", &["module A . B $exports { $imports $definitions }"]),
    ("exports", &["", "( )", "( $items $comma )"]),
    (
        "items",
        &["$name", "T , $items", "type T ( A , b ) , $items", "`+` , $name , $name , $items"],
    ),
    (
        "imports",
        &[
            "",
            "import namespace A . B $imports",
            "import namespace A as N $imports",
            "import C ( $items ) $semicolon $imports",
        ],
    ),
    (
        "definitions",
        &["", "$value $semicolon $definitions", "$declaration $definitions", "$value $definitions"],
    ),
    (
        "value",
        &[
            "let $name $signature = $expr",
            "fun $name $parameters $signature = $expr",
            "fun f $signature | $pattern , $pattern $outcomes | _ , _ $outcomes",
            "fold $name $signature { $clauses }",
            "fold $name $signature | $pattern $outcomes",
        ],
    ),
    (
        "declaration",
        &[
            "type T",
            "type T < a , b $comma > = $constructors",
            "type T = | $constructors",
            "type alias T = $type",
            "cotype T < a > = { $comma A : $type , B : $type $comma }",
            "unfold f $parameters : T { $comma A = $expr , @ B = $expr $comma }",
            "trait T < f : * -> * > { }",
            "trait T ( a ) $with { fun m : $type ; n :: $type $with o : $type }",
            "trait T < List < a > > $with { $value }",
            "instance T < $type > $with { $value $semicolon $value }",
        ],
    ),
    ("constructors", &["A", "A ( ) | $constructors", "Node ( $types $comma ) | $constructors"]),
    ("signature", &["", ": $type $with"]),
    ("with", &["", "", "with A < a >", "with ( A ( a ) , M . B < $type > $comma )"]),
    (
        "type",
        &[
            "a",
            "int32",
            "( )",
            "( $types $comma )",
            "M . Table < $types $comma >",
            "$type -> $type",
            "{ }",
            "{ | r }",
            "{ $name : $type , b : $type $comma | r }",
        ],
    ),
    ("types", &["$type", "$type , $types"]),
    ("parameters", &["( )", "( $patterns $comma )"]),
    (
        "patterns",
        &["$pattern", "$pattern : $type", "$pattern as b , $patterns", "$pattern , $patterns"],
    ),
    (
        "pattern",
        &[
            "$name",
            "_",
            "- 1",
            "$literal",
            "@ r",
            "@ * r",
            "( f ( @ * r as s ) )",
            "( M . f ( @ r ) )",
            "( f ( @ r as s ) )",
            "M . None",
            "Some $parameters",
            "$parameters",
            "[ ]",
            "[ $patterns ]",
            "$pattern :: $pattern",
            "$pattern or $pattern",
            "{ a , b : $type , c = $pattern | _ }",
        ],
    ),
    (
        "clauses",
        &[
            "| $pattern $outcomes",
            "_ $outcomes",
            "$clauses | $pattern $outcomes",
            "$clauses _ = $expr",
        ],
    ),
    (
        "outcomes",
        &[
            "=> $expr",
            "=> $expr",
            "when ( $expr ) => $expr",
            "when a = $expr when ( b ) => $expr otherwise => $expr",
        ],
    ),
    (
        "expr",
        &[
            "$operand",
            "$operand",
            "$operand $operator $expr",
            "$operand $operator $expr",
            "( $operand < $operand )",
            "( $operand >= $operand : $type )",
            "fn $parameters => $expr",
            "if $expr then $expr else $expr",
            "if a then $expr else if b then $expr else $expr",
            "let $bindings $semicolon in $expr",
            "let $binding in let $binding in $expr",
        ],
    ),
    (
        "operand",
        &[
            "$name",
            "$name",
            "$literal",
            "M . N . f",
            "`<>`",
            "- $operand",
            "! $operand",
            "( )",
            "[ ]",
            "{ }",
            "( $exprs $comma )",
            "[ $exprs $comma ]",
            "[ 1 , - 2 , 3 , 4 ]",
            "{ a = $expr , $name = $expr $comma }",
            "{ a = $name | $expr }",
            "{ $name , b = $expr , c | $name }",
            "{ $expr with $changes $comma }",
            "$\"\\{a{ $expr }\n{ $name }\"",
            "M . N . do { $statements $expr }",
            "$name ( )",
            "$name ( $exprs $comma ) . b . Next",
            "$name ( $exprs , fn $parameters => $expr $comma )",
            "#{ add . i32 : $type } ( a )",
            "match ( $expr ) { $clauses }",
            "match { $clauses }",
            "match ( $name ) { }",
            "fold ( $exprs ) { $clauses }",
            "do { $statements $expr $semicolon }",
        ],
    ),
    ("exprs", &["$expr", "$expr , $exprs"]),
    ("changes", &["$name", "a . $name = $expr", "$name = $expr , $changes", "b , $changes"]),
    ("bindings", &["$binding", "$binding ; $bindings"]),
    (
        "binding",
        &["$pattern = $expr", "a : $type $with = $expr", "f $parameters $signature = $expr"],
    ),
    (
        "statements",
        &[
            "",
            "$expr ; $statements",
            "$pattern <- $expr ; $statements",
            "let $bindings ; $statements",
        ],
    ),
    ("operator", &["+", "-", "*", "/", "^", "<<", ">>", "::", "+++", "&&", "||", "|.", ".|"]),
    (
        "name",
        &["x", "größe", "a_name_of_some_length", "quite_a_long_name_that_takes_up_a_lot_of_room"],
    ),
    ("literal", &["1", "0xFF", "1_0.5e3f", "'\\n'", "true", "\"漢字//\"", "\"two\nlines\""]),
    ("comma", &["", "", ","]),
    ("semicolon", &["", "", ";"]),
];

const DEPTH: u32 = 9;
const SPACES: &[&str] = &[" ", " ", " ", "\n", "\n\n", "\t", "\r\n"];
const COMMENTS: &[&str] =
    &["// note\n", "/* aside */", "/** Doc. */", "/* one\n two */", "/*\n * starred\n */"];

pub(super) fn program() -> impl Strategy<Value = String> {
    prop::sample::select(&[0.0, 0.02, 0.2][..]).prop_perturb(|comment_rate, random| {
        let mut writer = Writer { random, comment_rate, text: String::new() };
        writer.expand("module", 0);
        writer.separate();
        writer.text
    })
}

struct Writer {
    random: TestRng,
    comment_rate: f64,
    text: String,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.random_range(0..choices.len())]
    }

    fn expand(&mut self, rule: &str, depth: u32) {
        let (_, choices) = RULES.iter().find(|(name, _)| *name == rule).expect("a rule");
        let choice = if depth >= DEPTH { choices[0] } else { self.pick(choices) };
        for word in choice.split_terminator(' ') {
            if let Some(inner) = word.strip_prefix('$').filter(|it| !it.starts_with('"')) {
                self.expand(inner, depth + 1);
            } else {
                self.separate();
                self.text.push_str(word);
            }
        }
    }

    fn separate(&mut self) {
        loop {
            let space = self.pick(SPACES);
            self.text.push_str(space);
            if !self.random.random_bool(self.comment_rate) {
                return;
            }
            let comment = self.pick(COMMENTS);
            self.text.push_str(comment);
        }
    }
}
