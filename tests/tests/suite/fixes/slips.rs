//! A sound program, and for each kind of fix a slip that calls for it.

/// The modules that `Main` may import.
pub const OTHERS: [(&str, &str); 5] = [
    ("Paint", "module Paint { type Colour = Red | Green | Blue(bool) let mixed = [Red, Red] }"),
    ("Secret", "module Secret(Key(Open), key) { type Key = Open | Shut let key = Open }"),
    ("Token", "module Token { type Token = Word | None type Shape = Dot | Line | Ring }"),
    ("Via", "module Via { import Yes() let two = 2 }"),
    (
        "Yes",
        r#"module Yes { import Coal.Show(Show) let one = 1 instance Show<bool> { fun show(_) = "yes" } }"#,
    ),
];

/// Its tokens that stand apart may be laid out in any way. A `¶` starts a line in the usual one.
pub const MAIN: &str = r#"module Main {
¶import IO( println , println_string )
¶import List( reverse , sum )
¶import namespace Paint
¶import namespace Result as R
¶import namespace Secret
¶import namespace String
¶import Token( Token(Word) , Shape( Dot , Line ) )
¶import Via()
¶type Pair = Pair(int32, int32)
¶cotype Feed = { Now : int32 , Later : Feed }
¶trait Sized<a> { measure : a -> int32 }
¶instance Sized<Pair> { fun measure(Pair(a, b)) = a * b }
¶unfold count(n : int32) : Feed { Now = n , @Later = n + 1 }
¶fun shade(colour) = match(colour) { ¶| Paint.Red => 1 ¶| Paint.Green or Paint.Blue(_) => 2 ¶}
¶fun opens(key) = match(key) { ¶| Secret.Open => 1 ¶| _ => 0 ¶}
¶fun both ¶| true, true => (1 : int32) ¶| _, _ => 0
¶fun total(xs : List<int32>) = fold(xs) { ¶| [] => 0 ¶| x :: @rest => x + rest ¶}
¶fun either(r : Result<int32, int32>) = match(r) { ¶| Ok(_) or Err(_) => 3 ¶}
¶fun age(person : { name : string, years : int32 }) = person.years
¶fun named({ name , years = _ } : { name : string, years : int32 }) = name
¶fun second(_spare, _) = if (2 >= 1 && true) then _spare else 0
¶type Rose = Rose(int32, List<Rose>)
¶fun weight(rose : Rose) : int32 = fold(rose) { ¶| Rose(n, @*below) => n + sum(below) ¶}
¶fun next(r : Result<int32, string>) = R.do { n <- r ; Ok(n + 1) }
¶fun older(someone : { years : int32 }) = { someone with years = 9 }
¶let shapes = ( Word , [ Dot , Line ] , None : Option<bool> )
¶fun main() = do {
¶println( ( shade(Paint.Red) , opens(Secret.key) , both(true, true) , total([1, 2]) ) ) ;
¶println( ( either(Ok(1)) , measure(Pair(2, 3)) , count(1).Later.Now , second(4, 5) ) ) ;
¶println( ( sum( reverse([1, 2]) ) , String.length("a\\d") , shapes , [true] ) ) ;
¶println( ( weight(Rose(1, [Rose(2, [])])) , R.bind(next(Ok(1)), Ok) , $"{older({years=1})}\{:-\}" ) ) ;
¶println_string( let a = "x" ; b = "y" in a +++ b ) ;
¶println_string( named({ name = "Ann" , years = 3 }) )
¶}
¶}"#;

/// What is written in place of what, everywhere in [`MAIN`], and how the fix's title starts.
pub const SLIPS: &[(&str, &str, &str)] = &[
    // Imports that are unused.
    ("¶import Via()", "¶import Via() ¶import Set( empty )", "remove the import"),
    ("¶import Via()", "¶import Via() ¶import namespace Map ;", "remove the import"),
    ("{\n¶import IO", "{\n¶import Paint( mixed ) ¶import IO", "remove the import"),
    ("List( reverse", "List( filter , reverse", "remove the import"),
    ("reverse , sum )", "reverse , filter , sum )", "remove the import"),
    ("reverse , sum )", "reverse , sum , filter )", "remove the import"),
    ("reverse , sum )", "reverse , sum , filter , )", "remove the import"),
    ("Via()", "Via( two )", "keep only the instances"),
    ("Via()", "Yes( one )", "keep only the instances"),
    ("Via()", "namespace Yes", "keep only the instances"),
    // Imports that are missing or wrong.
    ("¶import namespace String\n", "", "import it: `import namespace String`"),
    ("reverse , sum )", "reverse )", "import it: `import List(sum)`"),
    ("reverse , sum )", "reverse , )", "import it: `import List(sum)`"),
    ("Dot , Line ) )", "Dot ) )", "import it: `import Token(Shape)`"),
    (" Token(Word) ,", "", "import it: `import Token(Token(Word))`"),
    ("Token(Word)", "Word", "write `Token(Word)`"),
    ("module Main", "module Mian", "or call the module `Main`"),
    // Names that are misspelt.
    ("import List", "import Lisst", "did you mean `List`"),
    ("List( reverse", "List( revrese", "did you mean `reverse`"),
    ("Dot , Line ) )", "Dot , Lien ) )", "did you mean `Line`"),
    ("¶println(", "¶pritnln(", "did you mean `println`"),
    ("¶println_string(", "¶putStrLn(", "did you mean `println_string`"),
    ("String.length", "Strng.length", "did you mean `String`"),
    ("String.length", "String.lenght", "did you mean `length`"),
    ("person.years", "person.yaers", "did you mean `years`"),
    ("Now = n", "Nwo = n", "did you mean `Now`"),
    ("fun measure", "fun mesure", "did you mean `measure`"),
    (": Option<", ": Maybe<", "did you mean `Option`"),
    ("module Main", "module Main(mian)", "did you mean `main`"),
    ("Pair(int32, int32)", "Pair(int, int32)", "did you mean `int32`"),
    ("with years", "with yaers", "did you mean `years`"),
    ("{older(", "{oldre(", "did you mean `older`"),
    ("R.do", "Result.do", "did you mean `R`"),
    ("R.do", "do", "write `R.do`"),
    // Clauses and patterns.
    ("@*below", "@below", "to fold each value inside it"),
    ("@*below", "below", "`below` holds the parts themselves"),
    ("@rest", "@*rest", "fold the part itself"),
    (" ¶| Paint.Green or Paint.Blue(_) => 2", "", "add the missing clauses"),
    ("Blue(_)", "Blue(true)", "add the missing clause"),
    (" ¶| _ => 0", "", "add the missing clause"),
    (" ¶| _, _ => 0", "", "add the missing clauses"),
    (" or Err(_)", "", "add the missing clause"),
    ("@rest", "rest", "`rest` is the part itself"),
    ("Ok(_) or Err(_)", "Ok(n) or Err(n)", "if that is meant, write `_n`"),
    ("_spare, _)", "_spare, spare)", "if that is meant, write `_spare_`"),
    ("years = _", "years", "if that is meant, write `years = _`"),
    // Syntax.
    ("$\"{older", "f\"{older", "write `$`"),
    (":-\\}", ":-}", "write `\\}`"),
    ("Red => 1", "Red -> 1", "write `=>`"),
    ("Ok(_) or Err(_)", "Ok(_)|Err(_)", "write `or`"),
    ("1 && true", "1 and true", "write `&&`"),
    (">= 1", "≥ 1", "write `>=`"),
    ("fun age", "def age", "write `fun`"),
    ("\"x\" ; b", "\"x\" , b", "write `;`"),
    (") then _spare", ") _spare", "add the missing `then`"),
    ("[true] ) ) ;", "[true] ) )", "add the missing `;`"),
    ("Open => 1", "Open => 1 ;", "remove the `;`"),
    ("import List(", "import List exposing (", "remove the"),
    ("fun age", "\u{200B} fun age", "remove it"),
    ("¶fun age", "¶# of a person\n¶fun age", "start the comment"),
    ("\"Ann\"", "“Ann”", "use straight quotes"),
    ("\"Ann\"", "'Ann'", "write a string in double quotes"),
    ("a\\\\d", "a\\d", "write `\\\\`"),
    ("¶println_string( named", "¶_ignored <- println_string( named", "remove the pattern"),
    ("¶}\n¶}", "¶}", "add the `}`"),
];
