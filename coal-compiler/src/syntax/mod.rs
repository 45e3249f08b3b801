//! From source text to a syntax tree: [`lexer`] makes tokens, and [`parser`] the tree of [`ast`].
//!
//! Parsing always gives a tree, with as much of the file in it as could be read.

pub(crate) mod ast;
mod construct;
mod doc_comment;
mod lexer;
mod literal;
mod operator;
pub mod outline;
mod parser;
mod problem;
mod symbol;
#[cfg(test)]
mod tests;
mod token;

pub(crate) use doc_comment::Comment;
pub use lexer::is_module_path;
pub(crate) use lexer::{Lexed, lex};
pub(crate) use operator::{Associativity, BinaryOp, Precedence, PrefixOp};
pub(crate) use symbol::Symbol;
pub(crate) use token::{Invalid, Keyword, Kind, Token};

use self::problem::Problem;
use crate::diagnostic::Diagnostic;
use crate::source::SourceFile;

/// How deep brackets may nest, and likewise `if`, `let`, `fn`, `match` and the other constructs.
/// It leaves room for data that is a thousand levels deep and has several brackets in each.
const NESTING_LIMIT: u32 = 5000;

/// The tree of a file, and its syntax errors.
pub(crate) fn parse(file: &SourceFile) -> (ast::Module, Vec<Diagnostic>) {
    parse_tokens(file, &lex(file))
}

/// As [`parse`], for a file whose tokens are at hand.
pub(crate) fn parse_tokens(file: &SourceFile, lexed: &Lexed) -> (ast::Module, Vec<Diagnostic>) {
    let (module, problems) = match file.fault() {
        Some(fault) => (
            ast::Module { has_gaps: true, ..ast::Module::default() },
            vec![Problem::Encoding(fault)],
        ),
        None => parser::parse(file.text(), lexed),
    };
    (module, problems.iter().map(|problem| problem.to_diagnostic(file)).collect())
}

/// A tree with only the imports of a file.
pub(crate) fn parse_imports(file: &SourceFile, lexed: &Lexed) -> ast::Module {
    match file.fault() {
        Some(_) => ast::Module::default(),
        None => parser::imports(file.text(), lexed),
    }
}

/// The path that a file's header declares.
pub(crate) fn module_name(file: &SourceFile) -> Option<Symbol> {
    parser::module_name(file.text(), &lex(file)).map(|name| name.symbol)
}
