//! On small types, coverage checks and decision trees agree with trying every value in turn.

use coal_compiler::{Diagnostic, Memory, Options};
use coal_tests::{in_main, output};
use proptest::prelude::*;
use proptest::strategy::Union;
use proptest::test_runner::RngSeed;

const DECLARATIONS: &str = "type Light = Red | Amber | Green\ntype Box<a> = Box(a)";
/// Patterns tell apart numbers and list lengths up to this, so one more stands for all the rest.
const REACH: usize = 2;

#[derive(Clone, Debug)]
enum Type {
    Bool,
    Light,
    Nat,
    /// Literals of this type.
    Literal(&'static str, [&'static str; 3]),
    List(Box<Type>),
    /// Each form, with `#` for each of its parts, and their types.
    Forms(String, Vec<(&'static str, Vec<Type>)>),
}

/// A pattern, or a value if it has only forms.
#[derive(Clone, Debug)]
enum Pattern {
    Any,
    Form(&'static str, Vec<Pattern>),
    /// A literal of type `nat`.
    Number(usize),
    Or(Vec<Pattern>),
}

#[derive(Clone, Debug)]
struct Clause {
    pattern: Pattern,
    /// What its guard gives, if it has one.
    guard: Option<bool>,
}

impl Type {
    fn text(&self) -> String {
        match self {
            Self::Bool => "bool".into(),
            Self::Light => "Light".into(),
            Self::Nat => "nat".into(),
            Self::Literal(name, _) => (*name).into(),
            Self::List(element) => format!("List<{}>", element.text()),
            Self::Forms(text, _) => text.clone(),
        }
    }

    /// Each form with the types of its parts, and how far recursion may go on in each.
    fn forms(&self, reach: usize) -> Vec<(&'static str, Vec<(Type, usize)>)> {
        let plain = |names: &[&'static str]| names.iter().map(|&name| (name, vec![])).collect();
        let further = (self.clone(), reach.saturating_sub(1));
        match self {
            Self::Bool => plain(&["false", "true"]),
            Self::Light => plain(&["Red", "Amber", "Green"]),
            Self::Literal(_, literals) => plain(literals),
            Self::Nat => vec![("Zero", vec![]), ("Succ(#)", vec![further])],
            Self::List(element) => {
                vec![("[]", vec![]), ("(# :: #)", vec![(*element.clone(), REACH), further])]
            }
            Self::Forms(_, forms) => {
                let parts =
                    |parts: &[Type]| parts.iter().map(|part| (part.clone(), REACH)).collect();
                forms.iter().map(|form| (form.0, parts(&form.1))).collect()
            }
        }
    }

    /// A value for each class that patterns within `reach` can tell apart.
    fn values(&self, reach: usize) -> Vec<Pattern> {
        let mut values = Vec::new();
        for (form, parts) in
            self.forms(reach).into_iter().take(if reach == 0 { 1 } else { usize::MAX })
        {
            let mut rows = vec![vec![]];
            for (part, reach) in parts {
                let column = part.values(reach);
                let longer = |row: &Vec<_>| {
                    column
                        .iter()
                        .map(|value| [&row[..], std::slice::from_ref(value)].concat())
                        .collect::<Vec<_>>()
                };
                rows = rows.iter().flat_map(longer).collect();
            }
            values.extend(rows.into_iter().map(|row| Pattern::Form(form, row)));
        }
        values
    }

    fn patterns(&self, reach: usize, may_branch: bool) -> BoxedStrategy<Pattern> {
        let mut choices = vec![(2, Just(Pattern::Any).boxed())];
        if reach == 0 {
            return choices.remove(0).1;
        }
        // The last literal stands for all those that no pattern names.
        let named = if matches!(self, Self::Literal(..)) { 2 } else { usize::MAX };
        let forms = self.forms(reach).into_iter().take(named).map(|(form, parts)| {
            let parts: Vec<_> =
                parts.iter().map(|(part, reach)| part.patterns(*reach, true)).collect();
            parts.prop_map(move |parts| Pattern::Form(form, parts))
        });
        choices.push((6, Union::new(forms).boxed()));
        if matches!(self, Self::Nat) {
            choices.push((2, (0..reach).prop_map(Pattern::Number).boxed()));
        }
        if may_branch {
            let alternatives = prop::collection::vec(self.patterns(reach, false), 2..4);
            choices.push((1, alternatives.prop_map(Pattern::Or).boxed()));
        }
        Union::new_weighted(choices).boxed()
    }
}

impl Pattern {
    fn matches(&self, value: &Self) -> bool {
        let Self::Form(actual, values) = value else { unreachable!("a value has only forms") };
        match self {
            Self::Any => true,
            Self::Form(form, parts) => {
                form == actual && parts.iter().zip(values).all(|(p, v)| p.matches(v))
            }
            Self::Number(0) => values.is_empty(),
            Self::Number(n) => values.first().is_some_and(|less| Self::Number(n - 1).matches(less)),
            Self::Or(alternatives) => alternatives.iter().any(|pattern| pattern.matches(value)),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Any => "_".into(),
            Self::Form(form, parts) => parts
                .iter()
                .fold((*form).to_owned(), |text, part| text.replacen('#', &part.text(), 1)),
            Self::Number(n) => n.to_string(),
            Self::Or(alternatives) => {
                format!(
                    "({})",
                    alternatives.iter().map(Self::text).collect::<Vec<_>>().join(" or ")
                )
            }
        }
    }
}

fn types() -> impl Strategy<Value = Type> {
    let leaf = prop::sample::select(vec![
        Type::Bool,
        Type::Light,
        Type::Nat,
        Type::Literal("int32", ["7", "0", "1"]),
        Type::Literal("string", ["\"b\"", "\"a\"", "\"\""]),
        Type::Literal("double", ["0.5", "2.0", "0.0"]),
    ]);
    let list = leaf.clone().prop_map(|element| Type::List(Box::new(element)));
    prop_oneof![4 => leaf, 1 => list].prop_recursive(2, 4, 2, |inner| {
        (0..5, inner.clone(), inner).prop_map(|(kind, a, b)| {
            let (x, y) = (a.text(), b.text());
            match kind {
                0 => Type::Forms(
                    format!("Option<{x}>"),
                    vec![("None", vec![]), ("Some(#)", vec![a])],
                ),
                1 => Type::Forms(
                    format!("Result<{x}, {y}>"),
                    vec![("Ok(#)", vec![a]), ("Err(#)", vec![b])],
                ),
                2 => Type::Forms(format!("Box<({x}, {y})>"), vec![("Box((#, #))", vec![a, b])]),
                3 => Type::Forms(
                    format!("{{ y : {x}, x : {y} }}"),
                    vec![("{ y = #, x = # }", vec![a, b])],
                ),
                _ => Type::Forms(format!("({x}, {y})"), vec![("(#, #)", vec![a, b])]),
            }
        })
    })
}

fn matches() -> impl Strategy<Value = (Type, Vec<Clause>)> {
    types().prop_filter("few enough values", |ty| ty.values(REACH).len() <= 200).prop_flat_map(
        |ty| {
            let clause = (ty.patterns(REACH, true), prop::option::weighted(0.2, any::<bool>()));
            let clauses = prop::collection::vec(
                clause.prop_map(|(pattern, guard)| Clause { pattern, guard }),
                1..8,
            );
            (Just(ty), clauses)
        },
    )
}

/// A function `f` that gives the position of the clause that it takes, if it takes one.
fn function(ty: &Type, clauses: &[Clause]) -> String {
    let clause = |(index, clause): (usize, &Clause)| {
        let guard = clause.guard.map_or(String::new(), |holds| format!("when (not({}))", !holds));
        format!("| {} {guard} => {index}\n", clause.pattern.text())
    };
    let clauses: String = clauses.iter().enumerate().map(clause).collect();
    format!("{DECLARATIONS}\nfun f(v : {}) : int32 = match(v) {{\n{clauses}}}", ty.text())
}

fn diagnostics(source: &str) -> Vec<Diagnostic> {
    let mut options = Options::default();
    options.check_only = true;
    coal_compiler::compile(&Memory::default().with("Main", source), &["Main"], &options).diagnostics
}

fn check(ty: &Type, clauses: &[Clause]) {
    let values = ty.values(REACH);
    let takes = |clause: &Clause, value| clause.guard.is_none() && clause.pattern.matches(value);
    let is_left = |count, value| !clauses[..count].iter().any(|clause| takes(clause, value));
    let is_exhaustive = !values.iter().any(|value| is_left(clauses.len(), value));
    let is_hidden = |&at: &usize| {
        !values.iter().any(|value| is_left(at, value) && clauses[at].pattern.matches(value))
    };

    let mut source = in_main(&function(ty, clauses));
    let found = diagnostics(&source);
    let error = found.iter().find(|it| it.is_error());
    assert_eq!(error.map(|it| it.code), (!is_exhaustive).then_some("E0510"), "{source}\n{found:?}");
    if let Some(fix) = error.map(|error| &error.fixes[0]) {
        source.replace_range(fix.span.range(), &fix.replacement.replace("=> ?", "=> -1"));
    }

    let found = diagnostics(&source);
    let clause_at = |offset: u32| source[..offset as usize].matches("\n| ").count() - 1;
    let warnings = found.iter().filter(|it| it.code == "W0501");
    let warned =
        warnings.map(|it| clause_at(it.labels[0].span.start)).filter(|&at| at < clauses.len());
    let hidden: Vec<_> = (0..clauses.len()).filter(is_hidden).collect();
    assert_eq!(warned.collect::<Vec<_>>(), hidden, "the unreachable clauses of\n{source}");

    let chosen =
        |value| clauses.iter().position(|it| it.guard != Some(false) && it.pattern.matches(value));
    let expected: String = values
        .iter()
        .map(|value| format!("{}\n", chosen(value).map_or(-1, |at| at as i64)))
        .collect();
    let list = values.iter().map(Pattern::text).collect::<Vec<_>>().join(", ");
    let main = format!(
        "fun main() = fold([{list}]) {{ | [] => pure(()) | v :: @rest => do {{ IO.println_int32(f(v)); rest }} }}\n"
    );
    source.insert_str(source.rfind('}').expect("the module is closed"), &main);
    assert_eq!(output(&source, ""), expected, "{source}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 200, ..Default::default() })]

    #[test]
    fn clauses_agree_with_enumeration((ty, clauses) in matches()) {
        check(&ty, &clauses);
    }
}
