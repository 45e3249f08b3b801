//! Declarations as text, without their bodies.

use crate::model::{
    Alias, ConstructorId, Def, DefId, DefKind, Item, Printer, Private, Program, TraitId, Type,
    TypeId, TypeParam,
};
use crate::syntax::Symbol;
use crate::syntax::ast::{self, DefinitionKind, PatternKind};

/// A type whose declaration is longer than this gets a line for each member.
const LONGEST_LINE: usize = 80;

/// A name as it is written where it is defined.
pub(super) fn spelled(name: Symbol) -> String {
    let is_word = name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_');
    if is_word { name.to_string() } else { format!("`{name}`") }
}

/// The type of what is a value.
pub(super) fn type_of(program: &Program, private: &Private, item: Item) -> Option<String> {
    match item {
        Item::Value(id) => Some(program.show_scheme_avoiding(id, private)),
        Item::Member(id) => {
            let data = &program.data_types[id.owner];
            let (fields, owner) =
                (fields_of(program, private, id), head(data.origin.name, &data.params));
            if data.is_codata {
                return Some(fields.concat());
            }
            let types = program.constructor(id).fields.iter().zip(fields);
            let params =
                types.map(|(&ty, text)| match program.types[private.reveal(program, ty)] {
                    Type::Function(..) => format!("({text}) -> "),
                    _ => format!("{text} -> "),
                });
            Some(params.collect::<String>() + &owner)
        }
        _ => None,
    }
}

/// An item's declaration, with those of its members that are to be shown.
pub(super) fn signature(
    program: &Program,
    private: &Private,
    item: Item,
    members: &[Item],
) -> String {
    match item {
        Item::Value(id) => value(program, private, id),
        Item::Member(id) => {
            format!(
                "{} : {}",
                program.constructor(id).origin.name,
                type_of(program, private, item).unwrap_or_default()
            )
        }
        Item::Type(id) => data_type(program, private, id, members),
        Item::Alias(id) => alias(program, private, &program.aliases[id]),
        Item::Trait(id) => trait_declaration(program, private, id, members),
        Item::Broken => String::new(),
    }
}

/// An alias of a private type is shown without its meaning, like a type without its constructors.
fn alias(program: &Program, private: &Private, alias: &Alias) -> String {
    let start = format!("type alias {}", head(alias.origin.name, &alias.params));
    match program.types[private.reveal(program, alias.meaning)] {
        Type::Named(id, _) if private.has_type(id) => start,
        _ => {
            let printer = Printer::new(program, &alias.params, &[alias.meaning]);
            format!("{start} = {}", printer.blanking(private).ty(alias.meaning))
        }
    }
}

fn head(name: Symbol, params: &[TypeParam]) -> String {
    let names: Vec<_> = params.iter().filter_map(|param| Some(param.name?.as_str())).collect();
    if names.is_empty() { name.to_string() } else { format!("{name}<{}>", names.join(", ")) }
}

fn fields_of(program: &Program, private: &Private, id: ConstructorId) -> Vec<String> {
    let fields = &program.constructor(id).fields;
    let mut printer =
        Printer::new(program, &program.data_types[id.owner].params, fields).avoiding(private);
    fields.iter().map(|&field| printer.ty(field)).collect()
}

fn data_type(program: &Program, private: &Private, id: TypeId, members: &[Item]) -> String {
    let data = &program.data_types[id];
    let member = |item: &Item| {
        let Item::Member(id) = *item else { return None };
        let (name, fields) =
            (program.constructor(id).origin.name, fields_of(program, private, id).join(", "));
        Some(match (data.is_codata, fields.is_empty()) {
            (true, _) => format!("{name} : {fields}"),
            (false, true) => name.to_string(),
            (false, false) => format!("{name}({fields})"),
        })
    };
    let (head, members) = (head(data.origin.name, &data.params), members.iter().filter_map(member));
    let members: Vec<_> = members.collect();
    if data.is_codata {
        return format!("cotype {head} = {{ {} }}", members.join(", "));
    }
    let line = format!("type {head} = {}", members.join(" | "));
    match members.len() {
        0 => format!("type {head}"),
        _ if line.len() <= LONGEST_LINE => line,
        _ => format!("type {head}\n  = {}", members.join("\n  | ")),
    }
}

fn trait_declaration(
    program: &Program,
    private: &Private,
    id: TraitId,
    members: &[Item],
) -> String {
    let declared = &program.traits[id];
    let applied =
        |id: &TraitId| head(program.traits[*id].origin.name, std::slice::from_ref(&declared.param));
    let mut text = format!("trait {}", applied(&id));
    if !declared.parents.is_empty() {
        text += &format!(
            " with ({})",
            declared.parents.iter().map(applied).collect::<Vec<_>>().join(", ")
        );
    }
    text += " {\n";
    // An instance must define every method, so the library shows even those that it exports from
    // another module, as it does `ap`, or from none.
    let all: Vec<_> = Item::Trait(id).members(program).into_iter().map(|it| it.1).collect();
    let is_standard = program.modules[declared.origin.module].is_standard;
    for member in if is_standard { &all } else { members } {
        let Item::Value(def) = *member else { continue };
        let Def { origin, scheme, context, .. } = &program.defs[def];
        let mut printer = Printer::new(program, &scheme.params, &[scheme.ty]).avoiding(private);
        let (ty, with) = (printer.ty(scheme.ty), printer.with_clause(&context[1..]));
        text += &format!("  {} : {ty}{with}\n", spelled(origin.name));
    }
    text + "}"
}

/// A function is shown with the names of its parameters, which its documentation may refer to.
fn value(program: &Program, private: &Private, id: DefId) -> String {
    let Def { origin, scheme, context, kind, syntax: (position, _), .. } = &program.defs[id];
    let module = &program.modules[origin.module].syntax;
    let (keyword, parameters) = match (kind, &module.definitions[*position as usize].kind) {
        (DefKind::Value | DefKind::Fold, DefinitionKind::Value(value)) => match &value.body {
            ast::Body::Constant(_) => ("let ", &[][..]),
            ast::Body::Function { parameters, .. } => ("fun ", &parameters[..]),
            ast::Body::Unfold { parameters, .. } => ("unfold ", &parameters[..]),
            ast::Body::Clauses(_) => ("fun ", &[][..]),
            ast::Body::Fold(_) => ("fold ", &[][..]),
        },
        _ => ("", &[][..]),
    };
    let mut printer = Printer::new(program, &scheme.params, &[scheme.ty]).avoiding(private);
    let (mut rest, mut shown) = (scheme.ty, Vec::new());
    for &parameter in parameters {
        let Type::Function(param, result) = *program.types.get(rest) else { break };
        rest = result;
        shown.push(match parameter_name(&module.arena, parameter) {
            Some(name) => format!("{name} : {}", printer.ty(param)),
            None if parameters.len() == 1 => String::new(),
            None => "()".to_owned(),
        });
    }
    let list = if shown.is_empty() { String::new() } else { format!("({})", shown.join(", ")) };
    let (name, result) = (spelled(origin.name), printer.ty(rest));
    format!("{keyword}{name}{list} : {result}{}", printer.with_clause(context))
}

/// `None` for `()`.
fn parameter_name(arena: &ast::Arena, mut id: ast::PatternId) -> Option<&'static str> {
    loop {
        match arena[id].kind {
            PatternKind::Parenthesized(inner) | PatternKind::Annotated { pattern: inner, .. } => {
                id = inner
            }
            PatternKind::Variable(name) | PatternKind::As { name, .. } => {
                return Some(name.symbol.as_str());
            }
            PatternKind::Literal(ast::Literal::Unit) => return None,
            _ => return Some("_"),
        }
    }
}
