//! The constructs of the grammar, as syntax errors describe them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Construct {
    Header,
    Import,
    Function,
    Constant,
    NamedFold,
    Unfold,
    Data,
    Alias,
    Cotype,
    Trait,
    Instance,
    Constraints,
    If,
    Let,
    Lambda,
    Match,
    Fold,
    Do,
    Host,
    Prefix,
    Call,
    Tuple,
    List,
    Record,
    Update,
    Interpolation,
    ConstructorPattern,
    TuplePattern,
    ListPattern,
    RecordPattern,
    TypeArguments,
    TupleType,
    RecordType,
}

impl Construct {
    /// What the construct is called, and an example of it.
    pub(super) fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Header => ("module header", "module Shop.Stock(count, Item) { ... }"),
            Self::Import => (
                "import",
                "import List(map, filter)\nimport namespace String\nimport namespace Codata.Stream as S",
            ),
            Self::Function => (
                "function",
                "fun area(width : int32, height : int32) : int32 = width * height\n\
                 fun is_zero | 0 => true | _ => false",
            ),
            Self::Constant => ("constant", "let limit : int32 = 100"),
            Self::NamedFold => (
                "fold",
                "fold total : List<int32> -> int32 {\n  | [] => 0\n  | n :: @rest => n + rest\n}",
            ),
            Self::Unfold => {
                ("unfold", "unfold from(n : int32) : Counter { Current = n, @Next = n + 1 }")
            }
            Self::Data => ("type", "type Tree<a> = Leaf | Node(Tree<a>, a, Tree<a>)"),
            Self::Alias => ("type alias", "type alias Point = { x : double, y : double }"),
            Self::Cotype => ("cotype", "cotype Counter = { Current : int32, Next : Counter }"),
            Self::Trait => ("trait", "trait Sized<a> {\n  size : a -> nat\n}"),
            Self::Instance => ("instance", "instance Sized<bool> {\n  fun size(_) = 1\n}"),
            Self::Constraints => ("`with` clause", "with (Ordered<k>, Show<v>)"),
            Self::If => ("`if`", "if (n > 0) then \"positive\" else \"not positive\""),
            Self::Let => ("`let`", "let width = 3; height = 4 in width * height"),
            Self::Lambda => ("anonymous function", "fn(x, y) => x + y"),
            Self::Match => {
                ("`match`", "match(option) {\n  | Some(n) when (n > 0) => n\n  | _ => 0\n}")
            }
            Self::Fold => ("`fold`", "fold(list) {\n  | [] => 0\n  | n :: @rest => n + rest\n}"),
            Self::Do => ("`do` block", "do {\n  name <- readln();\n  println_string(name);\n}"),
            Self::Host => ("host call", "#{log : string -> unit}(text)(fn(result) => result)"),
            Self::Prefix => ("prefix operator", "-x\n!done"),
            Self::Call => ("call", "max(1, 2)"),
            Self::Tuple => ("tuple", "(1, \"one\")"),
            Self::List => ("list", "[1, 2, 3]"),
            Self::Record => ("record", "{ x = 1, y = 2 }\n{ z = 3 | other }"),
            Self::Update => ("record update", "{ person with age = 37, place.city = \"Oslo\" }"),
            Self::Interpolation => {
                ("interpolation", "$\"{name} has {count + 1}, and \\{these\\} are braces\"")
            }
            Self::ConstructorPattern => ("constructor pattern", "Node(left, value, _)"),
            Self::TuplePattern => ("tuple pattern", "(first, _)"),
            Self::ListPattern => ("list pattern", "[first, second]\nfirst :: rest"),
            Self::RecordPattern => ("record pattern", "{ x = left, y | _ }"),
            Self::TypeArguments => ("list of type arguments", "Result<int32, string>"),
            Self::TupleType => ("tuple type", "(int32, string)"),
            Self::RecordType => ("record type", "{ x : int32, y : int32 }\n{ x : int32 | r }"),
        }
    }
}
