//! Programs that are long, wide, deep or explosive, made at any size.

mod declarations;
mod explosive;
mod expressions;
mod nesting;
mod patterns;
mod records;

/// What must become of a big program.
#[derive(Clone, Debug)]
pub enum Expected {
    /// It prints this number.
    Prints(usize),
    /// It prints this number, unless the compiler refuses it with a message that names a limit.
    PrintsOrLimit(usize),
    /// The compiler refuses it with a message that has this word.
    Refused(&'static str),
}

/// A generated program.
#[derive(Clone, Debug)]
pub struct Big {
    /// Each module's name and text. The last is `Main`.
    pub modules: Vec<(String, String)>,
    /// What must become of it.
    pub expected: Expected,
}

/// A kind of program: its name, and what makes one with a given number of items or levels.
pub type Kind = (&'static str, fn(usize) -> Big);

/// The kinds whose size is a number of items, and which must take linear time.
pub fn long_kinds() -> Vec<Kind> {
    [expressions::KINDS, records::KINDS, patterns::KINDS, declarations::KINDS].concat()
}

/// The kinds whose size is a depth of nesting.
pub fn deep_kinds() -> Vec<Kind> {
    nesting::KINDS.to_vec()
}

/// The kinds that invite work exponential in their size.
pub fn explosive_kinds() -> Vec<Kind> {
    explosive::KINDS.to_vec()
}

/// A program that prints `result`, an `int32`. There, `zero` and `one` are not known in advance.
fn program(definitions: &str, result: &str, expected: usize) -> Big {
    action(definitions, &format!("IO.println_int32({result})"), expected)
}

/// Like [`program`], with an action that does the printing.
fn action(definitions: &str, action: &str, expected: usize) -> Big {
    let main = format!(
        "module Main {{\nimport namespace IO\nimport namespace List\nimport namespace Nat\n\
         import namespace String\n{definitions}\n\
         fun size(text : string) : int32 = Nat.unpack(String.length(text))\n\
         fun main() = bind(IO.readln(), fn(line) =>\n\
         let zero = size(line); one = zero + 1 in\n{action})\n}}\n"
    );
    Big { modules: vec![("Main".into(), main)], expected: Expected::Prints(expected) }
}

impl Big {
    fn or_limit(self) -> Self {
        let Expected::Prints(number) = self.expected else { return self };
        Self { expected: Expected::PrintsOrLimit(number), ..self }
    }

    fn refused(self, word: &'static str) -> Self {
        Self { expected: Expected::Refused(word), ..self }
    }
}

/// `count` copies of `item` between separators. In each, `$` is its number and `£` the next.
fn each(count: usize, item: &str, separator: &str) -> String {
    let fill = |i: usize| item.replace('$', &i.to_string()).replace('£', &(i + 1).to_string());
    (0..count).map(fill).collect::<Vec<_>>().join(separator)
}

/// [`each`], one to a line.
fn lines(count: usize, item: &str) -> String {
    each(count, item, "\n")
}

/// [`each`], with commas.
fn commas(count: usize, item: &str) -> String {
    each(count, item, ", ")
}
