//! A program as source text: the module, its imports and its definitions.

use std::collections::BTreeSet;
use std::fmt;

use super::print_expr::{Printer, indented, is_plain};
use super::types::commas;
use super::{Constraint, Data, Definition, Form, Instance, Item, Program, Trait};

/// Definitions that a program gets if it mentions their name.
const SUPPORT: &[(&str, &str)] = &[
    ("State", include_str!("support/state.coal")),
    ("Logged", include_str!("support/logged.coal")),
    ("digest", include_str!("support/digest.coal")),
    ("trace", include_str!("support/trace.coal")),
];

/// The imports that a program gets if it mentions their name.
const IMPORTS: &[(&str, &str)] =
    &[("Functor", "Coal.Functor(Functor)"), ("Show", "Coal.Show(Show)")];

impl Program {
    pub(crate) fn source(&self) -> String {
        let printer = Printer::default();
        let mut parts: Vec<_> = self.items.iter().map(|item| printer.item(item)).collect();
        parts.push(format!("fun main() ={}", printer.body(&self.main)));
        let own = parts.join("\n\n");
        let mentioned = words(&own);
        let support = SUPPORT.iter().filter(|(name, _)| mentioned.contains(name));
        let body: String = support.flat_map(|(_, text)| [text, "\n"]).chain([&*own]).collect();
        format!("module Main {{{}\n}}\n", indented(&format!("{}\n{body}", imports(&body))))
    }

    pub(crate) fn input_text(&self) -> String {
        self.input.iter().flat_map(|line| [line, "\n"]).collect()
    }
}

impl fmt::Debug for Program {
    /// The program in the form of a language case.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}--- stdin\n{}", self.source(), self.input_text())
    }
}

/// The names in a text, each with its qualifier.
fn words(text: &str) -> BTreeSet<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '.' && c != '_').collect()
}

fn imports(body: &str) -> String {
    let words = words(body);
    // What the generator names itself has a digit, and a module's path has none.
    let is_segment = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_uppercase()) && text.chars().all(char::is_alphabetic)
    };
    let qualifiers = words.iter().filter_map(|word| Some(word.rsplit_once('.')?.0));
    let modules: BTreeSet<_> = qualifiers.filter(|path| path.split('.').all(is_segment)).collect();
    let namespaces = modules.iter().map(|module| format!("import namespace {module}\n"));
    let traits = IMPORTS.iter().filter(|(name, _)| words.contains(name));
    namespaces.chain(traits.map(|(_, import)| format!("import {import}\n"))).collect()
}

fn with(constraints: &[Constraint]) -> String {
    if constraints.is_empty() { String::new() } else { format!(" with ({})", commas(constraints)) }
}

fn data(data: &Data) -> String {
    let constructors = data.constructors.iter().map(|(name, fields)| match &fields[..] {
        [] => name.to_string(),
        fields => format!("{name}({})", commas(fields)),
    });
    format!("type {} = {}", data.ty, constructors.collect::<Vec<_>>().join(" | "))
}

fn trait_declaration(Trait { name, variable, parent, methods }: &Trait) -> String {
    let parent: String = parent.iter().map(|it| format!(" with ({it}<{variable}>)")).collect();
    let methods: String =
        methods.iter().map(|it| format!("\n  {} : {};", it.name, it.ty)).collect();
    format!("trait {name}<{variable}>{parent} {{{methods}\n}}")
}

impl Printer {
    fn item(&self, item: &Item) -> String {
        match item {
            Item::Data(declared) => data(declared),
            Item::Codata(name, fields) => {
                let fields = fields.iter().map(|(label, ty)| format!("{label} : {ty}"));
                format!("cotype {name} = {{ {} }}", commas(fields))
            }
            Item::Trait(declared) => trait_declaration(declared),
            Item::Instance(Instance { head, context, methods }) => {
                let methods: String =
                    methods.iter().map(|it| indented(&self.definition(it))).collect();
                format!("instance {head}{} {{{methods}\n}}", with(context))
            }
            Item::Definition(definition) => self.definition(definition),
        }
    }

    fn definition(&self, Definition { signature, form }: &Definition) -> String {
        let name = if signature.is_operator() {
            format!("`{}`", signature.name)
        } else {
            signature.name.to_string()
        };
        let (ty, with) = (&signature.ty, with(&signature.constraints));
        match form {
            Form::Constant(value) => format!("let {name} : {ty}{with} ={}", self.body(value)),
            Form::Function(clauses) if is_plain(clauses) => {
                let (parameters, body) = (self.parameters(&clauses[0]), &clauses[0].arms[0].1);
                format!("fun {name}({parameters}) : {}{with} ={}", body.ty, self.body(body))
            }
            Form::Function(clauses) => format!("fun {name} : {ty}{with}{}", self.clauses(clauses)),
            Form::Fold(clauses) => format!("fold {name} : {ty}{}", self.clauses(clauses)),
            Form::Unfold(names, observations) => {
                let (types, result) = ty.split(names.len());
                let parameters = names.iter().zip(types).map(|(name, ty)| format!("{name} : {ty}"));
                let fields = observations.iter().map(|field| {
                    let mark = if field.is_corecursive { "@" } else { "" };
                    indented(&format!(", {mark}{} ={}", field.label, self.body(&field.value)))
                });
                let fields: String = fields.collect();
                format!("unfold {name}({}) : {result} {{{fields}\n}}", commas(parameters))
            }
        }
    }
}
