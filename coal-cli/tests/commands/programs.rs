//! Small programs that several suites run.

pub const HELLO: &str = r#"module Main {
  import IO(println_string)
  fun main() : IO<unit> = println_string("hello")
}
"#;

/// Has a type error at 3:42.
pub const ILL_TYPED: &str = r#"module Main {
  import IO(println_string)
  fun main() : IO<unit> = println_string(true)
}
"#;

/// Is right, but for an unused import.
pub const WARNED: &str = r#"module Main {
  import IO(println_string, readln)
  fun main() : IO<unit> = println_string("hello")
}
"#;

/// Prints its arguments and a line of input, and exits at once with the number of arguments.
pub const ECHO: &str = r"module Main {
  import IO(println, readln)
  import List(length)
  import Nat(unpack)
  import System(arguments, exit)
  fun main() : IO<unit> = do {
    words <- arguments();
    line <- readln();
    println((words, line));
    exit(unpack(length(words)));
    println(());
  }
}
";

/// Prints `y` lines without end.
pub const YES: &str = r#"module Main {
  import IO(println_string, repeat_while)
  fun main() : IO<unit> = repeat_while((), fn(_) => do { println_string("y"); pure(Some(())); })
}
"#;
