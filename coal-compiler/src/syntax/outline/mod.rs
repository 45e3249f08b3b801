//! The outline of an entry at a prompt: enough for a REPL to wrap it in a module.

mod progress;

use std::collections::BTreeSet;
use std::ops::Range;

pub use self::progress::Progress;
use self::progress::{progress, still_open};
use super::ast::{
    self, Arena, Body, DefinitionKind, ExprKind, Name, PatternId, PatternKind, Statement,
};
use super::parser::entry;
use super::problem::Problem;
use super::{Keyword, Kind, Lexed, Token, lex};
use crate::diagnostic::Diagnostic;
use crate::source::SourceFile;

/// What a text without a module around it is, defines and mentions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outline {
    /// What the text is, or its first syntax error.
    pub form: Result<Form, Diagnostic>,
    /// Whether more lines should follow.
    pub progress: Progress,
    /// The innermost of the brackets that are open at the end, and then any open `"` or `/*`. For
    /// `f([1], ["a` it is `(["`, and the `$"` of an interpolation counts as a bracket. A further line
    /// closes as much after this as after the whole text.
    pub still_open: String,
    /// Every name in the text, whatever its role.
    pub words: BTreeSet<String>,
    /// The paths before a dot, which may be modules: `A` and `A.B` for `A.B.c`.
    pub qualifiers: BTreeSet<String>,
    /// Where the text ends, but for a last `;` and any comments.
    pub end: usize,
}

/// The sorts of entry.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Form {
    /// Any number of imports and top-level definitions.
    Definitions(Definitions),
    /// A `let` that cannot stand at the top level, as it has a pattern or uses the name that it
    /// hides, and the names that it binds.
    Let(Vec<String>),
    /// `pattern <- action`, and the names that it binds.
    Bind(Vec<String>),
    /// An expression.
    Expression,
}

/// What imports and definitions bring into scope.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Definitions {
    /// The imports.
    pub imports: Vec<Import>,
    /// The defined functions, constants, methods and constructors.
    pub values: Vec<String>,
    /// The defined types, aliases and traits.
    pub types: Vec<String>,
    /// The bytes of each instance.
    pub instances: Vec<Range<usize>>,
}

/// One import.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The module's path.
    pub module: String,
    /// Each listed name, with its own list if it has one.
    pub items: Vec<(String, Option<Vec<String>>)>,
    /// For an `import namespace`, what qualifies its names: the alias, or else the path.
    pub qualifier: Option<String>,
}

impl Outline {
    /// The outline of a whole file's text.
    pub fn of(file: &SourceFile) -> Outline {
        let lexed = lex(file);
        let tokens = &lexed.tokens[..lexed.tokens.len() - 1];
        let form = form(file.text(), &lexed);
        let last = tokens.iter().rfind(|token| token.kind != Kind::Semicolon);
        let is_word = |it: &&Token| matches!(it.kind, Kind::Lower | Kind::Upper | Kind::Backquoted);
        let word = |token: &Token| file.text()[token.span.range()].trim_matches('`').to_owned();
        Outline {
            progress: progress(file, &lexed, form.as_ref().err().map(Box::as_ref)),
            still_open: still_open(tokens),
            form: form.map_err(|problem| problem.to_diagnostic(file)),
            words: tokens.iter().filter(is_word).map(word).collect(),
            qualifiers: qualifiers(file.text(), tokens),
            end: last.map_or(0, |token| token.span.end as usize),
        }
    }
}

fn form(text: &str, lexed: &Lexed) -> Result<Form, Box<Problem>> {
    let first = lexed.tokens[0].kind;
    let as_statement = || entry::statement(text, lexed).map(|(it, arena)| statement(&it, &arena));
    if first != Kind::End && !entry::starts_as_definition(text, lexed) {
        return as_statement();
    }
    let is_let = first == Kind::Keyword(Keyword::Let);
    match entry::definitions(text, lexed) {
        Ok(module) if is_let && uses_own_name(&module) => as_statement(),
        Ok(module) => Ok(Form::Definitions(definitions(&module))),
        // The reading that gets further is the likelier one.
        Err(problem) if is_let => as_statement()
            .map_err(|other| if problem.reach() > other.reach() { problem } else { other }),
        Err(problem) => Err(problem),
    }
}

/// Whether the module is one constant like `let x = x + 1`.
fn uses_own_name(module: &ast::Module) -> bool {
    let [definition] = &module.definitions[..] else { return false };
    let DefinitionKind::Value(ast::Value { name, body: Body::Constant(_), .. }) = &definition.kind
    else {
        return false;
    };
    module.arena.exprs.iter().any(
        |expr| matches!(&expr.kind, ExprKind::Variable(path) if path.name.symbol == name.symbol),
    )
}

fn statement(statements: &[Statement], arena: &Arena) -> Form {
    let patterns = statements.iter().filter_map(|statement| match statement {
        Statement::Bind { pattern, .. } => Some(*pattern),
        Statement::Let(binding) => Some(binding.pattern),
        Statement::Run(_) => None,
    });
    let names = variables(patterns, arena);
    match statements {
        [Statement::Bind { .. }] => Form::Bind(names),
        [Statement::Run(_)] => Form::Expression,
        _ => Form::Let(names),
    }
}

/// The names that some patterns bind, in alphabetical order.
fn variables(patterns: impl Iterator<Item = PatternId>, arena: &Arena) -> Vec<String> {
    let wholes: Vec<_> = patterns.map(|pattern| arena[pattern].span.range()).collect();
    let names = arena.patterns.iter().filter_map(|pattern| match &pattern.kind {
        PatternKind::Variable(name) | PatternKind::As { name, .. } => Some(name),
        _ => None,
    });
    let is_inside = |name: &&Name| wholes.iter().any(|it| it.contains(&name.span.range().start));
    Vec::from_iter(names.filter(is_inside).map(spelling).collect::<BTreeSet<_>>())
}

fn definitions(module: &ast::Module) -> Definitions {
    let imports = module.imports.iter().map(import).collect();
    let mut found = Definitions { imports, ..Definitions::default() };
    for definition in &module.definitions {
        let (name, members): (_, Vec<Name>) = match &definition.kind {
            DefinitionKind::Value(value) => (None, vec![value.name]),
            DefinitionKind::Data { name, constructors, .. } => {
                (Some(name), constructors.iter().map(|it| it.name).collect())
            }
            DefinitionKind::Cotype { name, fields, .. } => {
                (Some(name), fields.iter().map(|it| it.label).collect())
            }
            DefinitionKind::Trait(it) => {
                (Some(&it.name), it.methods.iter().map(|it| it.name).collect())
            }
            DefinitionKind::Alias { name, .. } => (Some(name), Vec::new()),
            DefinitionKind::Instance(_) => {
                found.instances.push(definition.span.range());
                continue;
            }
            DefinitionKind::Broken { .. } => continue,
        };
        found.types.extend(name.map(spelling));
        found.values.extend(members.iter().map(spelling));
    }
    found
}

fn import(import: &ast::Import) -> Import {
    let item = |item: &ast::Item| {
        (spelling(&item.name), item.members.as_ref().map(|it| it.iter().map(spelling).collect()))
    };
    Import {
        module: spelling(&import.module),
        items: import.items.iter().flatten().map(item).collect(),
        qualifier: import.items.is_none().then(|| spelling(&import.qualifier())),
    }
}

fn spelling(name: &Name) -> String {
    name.symbol.to_string()
}

fn qualifiers(text: &str, tokens: &[Token]) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    let mut path = Vec::new();
    for (token, next) in tokens.iter().zip(tokens.iter().skip(1)) {
        match (token.kind, next.kind) {
            (Kind::Upper, Kind::Dot) => {
                path.push(&text[token.span.range()]);
                found.insert(path.join("."));
            }
            (Kind::Dot, _) => {}
            _ => path.clear(),
        }
    }
    found
}
