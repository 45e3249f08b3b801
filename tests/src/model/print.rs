//! A program as source text: its items, and the definitions that support them.

use std::fmt;

use super::layout::{Declared, Piece};
use super::print_expr::{Printer, indented, is_plain};
use super::types::commas;
use super::{Constraint, Data, Definition, Form, Instance, Item, Program, Trait};

/// Definitions that a program gets if it mentions one of their names. A capital letter marks a
/// type with one constructor of the same name.
const SUPPORT: &[(&[&str], &str)] = &[
    (&["State", "run_state"], include_str!("support/state.coal")),
    (&["Logged"], include_str!("support/logged.coal")),
    (&["digest"], include_str!("support/digest.coal")),
    (&["trace"], include_str!("support/trace.coal")),
    (&["laden"], include_str!("support/laden.coal")),
];

impl Program {
    /// Each module's path and text, with `Main` last.
    pub(crate) fn modules(&self) -> Vec<(String, String)> {
        let printer = Printer::default();
        let piece = |item: &Item| Piece { text: printer.item(item), declared: declared(item) };
        let (mut modules, mut own) = (Vec::new(), Vec::new());
        for item in &self.items {
            if let Item::Definition(definition) = item
                && let Some((path, name)) = definition.signature.name.rsplit_once('.')
            {
                let mut definition = definition.clone();
                definition.signature.name = name.into();
                let pieces = supported(vec![piece(&Item::Definition(definition))]);
                modules.push((path.into(), self.layout.lone_module(path, &pieces)));
            } else {
                own.push(piece(item));
            }
        }
        own.push(Piece {
            text: format!("fun main() ={}", printer.body(&self.main)),
            declared: Vec::new(),
        });
        modules.extend(self.layout.modules(&supported(own)));
        modules
    }

    pub(crate) fn input_text(&self) -> String {
        self.input.iter().flat_map(|line| [line, "\n"]).collect()
    }
}

impl fmt::Debug for Program {
    /// The program in the form of a language case.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (path, text) in self.modules().iter().rev() {
            if path != "Main" {
                writeln!(f, "--- {}.coal", path.replace('.', "/"))?;
            }
            f.write_str(text)?;
        }
        write!(f, "--- stdin\n{}", self.input_text())
    }
}

/// The pieces, after the definitions that support them.
fn supported(own: Vec<Piece>) -> Vec<Piece> {
    let mentioned: Vec<_> = own.iter().flat_map(Piece::mentions).collect();
    let wanted = SUPPORT.iter().filter(|(names, _)| names.iter().any(|it| mentioned.contains(it)));
    let mut pieces: Vec<_> = wanted.map(|(names, text)| support(names, text)).collect();
    pieces.extend(own);
    pieces
}

fn support(names: &[&str], text: &str) -> Piece {
    let declare = |&name: &&str| {
        let is_type = name.starts_with(char::is_uppercase);
        let members = Vec::from_iter(is_type.then(|| name.into()));
        Declared { keyword: if is_type { "type" } else { "" }, name: name.into(), members }
    };
    Piece { text: text.trim_end().into(), declared: names.iter().map(declare).collect() }
}

fn declared(item: &Item) -> Vec<Declared> {
    let (keyword, name, members) = match item {
        Item::Data(it) => {
            ("type", it.ty.name(), it.constructors.iter().map(|it| it.0.to_string()).collect())
        }
        Item::Codata(name, fields) => {
            ("cotype", &**name, fields.iter().map(|it| it.0.to_string()).collect())
        }
        Item::Trait(it) => {
            ("trait", &*it.name, it.methods.iter().map(|it| it.name.to_string()).collect())
        }
        Item::Definition(it) => ("", &*it.signature.name, Vec::new()),
        Item::Instance(_) => return Vec::new(),
    };
    vec![Declared { keyword, name: name.into(), members }]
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
