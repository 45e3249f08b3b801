//! How often each construct and each instruction occurs in the programs that were compared.

use std::collections::BTreeMap;
use std::fmt;

use coal_bytecode::{Instruction, Module, Primitive};

use crate::model::{Clause, Expr, ExprKind, Form, Item, Literal, Pattern, PatternKind};
use crate::model::{Name, Program, Statement, Type};
use crate::reference::Library;

const CONSTRUCTS: &[&str] = &[
    "one module",
    "several modules",
    "export list",
    "import of a namespace",
    "import of names",
    "import of some members",
    "import with a keyword",
    "instance outside Main",
    "data type",
    "generic data type",
    "cotype",
    "unfold",
    "trait",
    "trait with a parent",
    "instance",
    "instance with a context",
    "instance of a type constructor",
    "overlapping instance",
    "instance of a standard trait",
    "constant",
    "function",
    "clause function",
    "top-level fold",
    "constrained definition",
    "definition over a row",
    "int32 literal",
    "int64 literal",
    "bignum literal",
    "nat literal",
    "float literal",
    "double literal",
    "char literal",
    "string literal",
    "bool literal",
    "unit literal",
    "literal of another Numeric type",
    "local",
    "call",
    "partial application",
    "call of a call's result",
    "fn",
    "lambda match",
    "let",
    "generic let",
    "if",
    "&&",
    "||",
    "match",
    "fold",
    "fold with accumulators",
    "tuple",
    "list",
    "record",
    "record extension",
    "hidden label",
    "field",
    "observation",
    "do",
    "do with <-",
    "do with let",
    "do in the program's own monad",
    "guard",
    "wildcard pattern",
    "name pattern",
    "literal pattern",
    "constructor pattern",
    "tuple pattern",
    "list pattern",
    "closed record pattern",
    "open record pattern",
    "or pattern",
    "as pattern",
    "@ of a named fold",
    "@ used never",
    "@ used once",
    "@ used twice or more",
    "@ used under fn",
    "instance of Functor for a container",
];

/// The constructs for everyday work. Nearly every program has one of these.
const EVERYDAY: &[&str] = &[
    "update",
    "update of several fields",
    "update of a nested field",
    "update that changes a type",
    "update that reads the old record",
    "update of an open record",
    "update beside a hidden label",
    "punned field",
    "interpolation",
    "interpolation of a string",
    "interpolation of a number",
    "interpolation of a compound value",
    "interpolation of a type variable",
    "interpolation with an escaped brace",
    "interpolation with a string inside",
    "interpolation inside another",
    "Result.do",
    "Task.do",
    "Coal.Monad.do",
    "Own.Steps.do",
    "import under another name",
    "@* through List",
    "@* through Option",
    "@* through Array.Array",
    "@* through Map.Map",
    "@* through HashMap.HashMap",
    "@* through more than one layer",
    "@* of a named fold",
    "@* used never",
    "hole",
    "named hole",
];

/// The instructions that no generated program has, and why.
const EXEMPT: &[(&str, &str)] = &[
    ("host", "needs a host that provides functions"),
    ("ne.i64", "the compiler never emits it"),
    ("array.from_list", "the compiler never emits it"),
    ("array.with", "the compiler never emits it"),
    ("string.width", "needs Unicode's tables"),
    ("string.grapheme_end", "needs Unicode's tables"),
    ("regex.check", "is compared with Python's `re`"),
    ("regex.test", "is compared with Python's `re`"),
    ("regex.find", "is compared with Python's `re`"),
    ("regex.groups", "is compared with Python's `re`"),
    ("io.write_error", "only standard output is compared"),
    ("io.read_file", "needs files"),
    ("io.read_text", "differs from `io.read_all` only on bytes that no input here has"),
    ("io.read_text_file", "needs files"),
    ("io.write_file", "needs files"),
    ("io.append_file", "needs files"),
    ("bytes.from_text", "`suite/bytes.rs` compares it with a model"),
    ("bytes.to_text", "`suite/bytes.rs` compares it with a model"),
    ("bytes.join", "`suite/bytes.rs` compares it with a model"),
    ("bytes.compare", "`suite/bytes.rs` compares it with a model"),
    ("bytes.find", "`suite/bytes.rs` compares it with a model"),
    ("io.read_bytes", "the streams are compared as text"),
    ("io.write_bytes", "the streams are compared as text"),
    ("file.read", "needs files"),
    ("file.write", "needs files"),
    ("file.open", "needs files"),
    ("file.read_line", "needs files"),
    ("file.list", "needs files"),
    ("file.info", "needs files"),
    ("file.change", "needs files"),
    ("file.locate", "needs files"),
    ("command.run", "needs other programs"),
    ("json.parse", "`suite/formats` compares it with Python"),
    ("csv.parse", "`suite/formats` compares it with Python"),
    ("io.random", "has no one right result"),
    ("system.arguments", "depends on the command line"),
    ("system.environment", "depends on the environment"),
    ("system.time", "has no one right result"),
    ("system.clock", "has no one right result"),
    ("system.exit", "would end the program early"),
    ("io.flush", "changes only when the output appears"),
    ("system.sleep", "only lets time pass"),
    ("terminal.describe", "needs a terminal"),
    ("terminal.change", "needs a terminal"),
    ("terminal.read_key", "needs a terminal"),
    ("time.zone", "needs the zone database"),
];

/// Counts of constructs, library functions and instructions.
pub struct Coverage {
    constructs: BTreeMap<String, usize>,
    functions: BTreeMap<String, usize>,
    instructions: BTreeMap<String, usize>,
    everyday_programs: u64,
}

impl Coverage {
    pub(super) fn new(library: &Library) -> Self {
        fn zeros<'a>(names: impl Iterator<Item = &'a str>) -> BTreeMap<String, usize> {
            names.map(|name| (name.into(), 0)).collect()
        }
        let primitives = Primitive::ALL.iter().map(|primitive| primitive.mnemonic());
        let mnemonics = Instruction::MNEMONICS.iter().copied().chain(primitives);
        Self {
            constructs: zeros(CONSTRUCTS.iter().chain(EVERYDAY).copied()),
            everyday_programs: 0,
            functions: zeros(library.signatures().map(|signature| &*signature.name)),
            instructions: zeros(
                mnemonics.filter(|it| EXEMPT.iter().all(|(exempt, _)| exempt != it)),
            ),
        }
    }

    /// What has never occurred.
    pub fn missing(&self) -> Vec<&str> {
        let all = self.constructs.iter().chain(&self.functions).chain(&self.instructions);
        all.filter(|(_, count)| **count == 0).map(|(name, _)| name.as_str()).collect()
    }

    /// How many programs have an update, a pun, an interpolation, a qualified `do`, `@*` or a hole.
    pub fn everyday_programs(&self) -> u64 {
        self.everyday_programs
    }

    fn everyday_count(&self) -> usize {
        EVERYDAY.iter().map(|construct| self.constructs[*construct]).sum()
    }

    pub(super) fn add_module(&mut self, module: &Module) {
        for instruction in module.functions.iter().flat_map(|function| &function.code) {
            if let Some(count) = self.instructions.get_mut(instruction.mnemonic()) {
                *count += 1;
            }
        }
    }

    pub(super) fn add_program(&mut self, program: &Program) {
        self.modules(&program.modules());
        let before = self.everyday_count();
        for item in &program.items {
            self.item(item, program);
        }
        for definition in program.clone().definitions_mut() {
            let signature = &definition.signature;
            self.note_if(!signature.constraints.is_empty(), "constrained definition");
            self.note_if(
                signature.ty.contains(&|ty| matches!(ty, Type::Record(_, Some(_)))),
                "definition over a row",
            );
            self.note(match &definition.form {
                Form::Constant(_) => "constant",
                Form::Function(clauses) if clauses.len() == 1 => "function",
                Form::Function(_) => "clause function",
                Form::Fold(_) => "top-level fold",
                Form::Unfold(..) => "unfold",
            });
            if let Form::Function(clauses) | Form::Fold(clauses) = &definition.form {
                self.clauses(clauses);
            }
        }
        for expr in program.expressions() {
            self.expr(&expr);
        }
        self.everyday_programs += u64::from(self.everyday_count() > before);
    }

    fn note(&mut self, construct: &str) {
        *self.constructs.get_mut(construct).expect("every construct is listed") += 1;
    }

    fn note_if(&mut self, condition: bool, construct: &str) {
        if condition {
            self.note(construct);
        }
    }

    fn modules(&mut self, modules: &[(String, String)]) {
        self.note(if modules.len() == 1 { "one module" } else { "several modules" });
        let is_own = |path: &str| modules.iter().any(|module| module.0 == path);
        for (path, text) in modules {
            self.note_if(text.starts_with(&format!("module {path}(")), "export list");
            self.note_if(path != "Main" && text.contains("\n  instance "), "instance outside Main");
            for import in text.lines().filter_map(|line| line.strip_prefix("  import ")) {
                self.note_if(
                    import.strip_prefix("namespace ").is_some_and(is_own),
                    "import of a namespace",
                );
                self.note_if(import.contains(" as "), "import under another name");
                if let Some((_, names)) = import.split_once('(').filter(|it| is_own(it.0)) {
                    self.note("import of names");
                    self.note_if(names.contains('('), "import of some members");
                    self.note_if(
                        names.contains("type ") || names.contains("trait "),
                        "import with a keyword",
                    );
                }
            }
        }
    }

    fn item(&mut self, item: &Item, program: &Program) {
        match item {
            Item::Data(data) => {
                self.note(if data.ty.is_ground() { "data type" } else { "generic data type" })
            }
            Item::Codata(..) => self.note("cotype"),
            Item::Trait(it) => {
                self.note(if it.parent.is_some() { "trait with a parent" } else { "trait" })
            }
            Item::Instance(instance) => {
                let head = &instance.head;
                self.note(if instance.context.is_empty() {
                    "instance"
                } else {
                    "instance with a context"
                });
                self.note_if(&*head.name == "Functor", "instance of Functor for a container");
                self.note_if(head.ty == Type::simple("List"), "instance of a type constructor");
                self.note_if(
                    head.name.chars().all(char::is_alphabetic),
                    "instance of a standard trait",
                );
                let is_wider = |other: &Item| matches!(other, Item::Instance(it) if it.head.name == head.name && it.head != *head && it.head.ty.matching(&head.ty).is_some());
                self.note_if(program.items.iter().any(is_wider), "overlapping instance");
            }
            Item::Definition(_) => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Literal(Literal::Integer(_)) if !expr.ty.is_number() => {
                self.note("literal of another Numeric type")
            }
            ExprKind::Literal(_) => self.note(&format!("{} literal", expr.ty)),
            ExprKind::Local(_) => self.note("local"),
            ExprKind::Named(name, _) => {
                self.functions.get_mut(&**name).into_iter().for_each(|count| *count += 1)
            }
            ExprKind::Call(function, _) => {
                self.note(if expr.ty.arity() > 0 { "partial application" } else { "call" });
                self.note_if(
                    matches!(*function.kind, ExprKind::Call(..)),
                    "call of a call's result",
                );
            }
            ExprKind::Lambda(clauses) => {
                self.with_clauses(if clauses.len() == 1 { "fn" } else { "lambda match" }, clauses)
            }
            ExprKind::Let(..) => self.note("let"),
            ExprKind::LetGeneric(..) => self.note("generic let"),
            ExprKind::If(..) => self.note("if"),
            ExprKind::And(..) => self.note("&&"),
            ExprKind::Or(..) => self.note("||"),
            ExprKind::Match(_, clauses) => self.with_clauses("match", clauses),
            ExprKind::Fold(_, arguments, clauses) => {
                self.with_clauses(
                    if arguments.is_empty() { "fold" } else { "fold with accumulators" },
                    clauses,
                );
            }
            ExprKind::Tuple(_) => self.note("tuple"),
            ExprKind::List(_) => self.note("list"),
            ExprKind::Record(fields, base) => {
                self.note(if base.is_some() { "record extension" } else { "record" });
                for (label, value) in fields {
                    let hides = base.as_ref().is_some_and(|base| base.ty.remove(label).is_some());
                    self.note_if(hides, "hidden label");
                    self.note_if(value.is_local(label), "punned field");
                }
            }
            ExprKind::Update(record, changes) => self.update(record, changes),
            ExprKind::Interpolation(parts, _) => self.interpolation(parts),
            ExprKind::Hole(name) => self.note(if name.is_empty() { "hole" } else { "named hole" }),
            ExprKind::Field(subject, _) => {
                self.note(if subject.ty.name().is_empty() { "field" } else { "observation" })
            }
            ExprKind::Do(Some(module), ..) => self.note(&format!("{module}.do")),
            ExprKind::Do(None, statements, _) => {
                self.note("do");
                self.note_if(
                    matches!(expr.ty.name(), "State" | "Logged"),
                    "do in the program's own monad",
                );
                self.note_if(
                    statements.iter().any(|it| matches!(it, Statement::Bind(..))),
                    "do with <-",
                );
                self.note_if(
                    statements.iter().any(|it| matches!(it, Statement::Let(..))),
                    "do with let",
                );
            }
        }
    }

    fn update(&mut self, record: &Expr, changes: &[(Vec<Name>, Expr)]) {
        self.note(if changes.len() == 1 { "update" } else { "update of several fields" });
        self.note_if(record.ty.top_variable().is_some(), "update of an open record");
        for (path, value) in changes {
            self.note_if(path.len() > 1, "update of a nested field");
            self.note_if(
                record.ty.at(path) != Some(value.ty.clone()),
                "update that changes a type",
            );
            let hidden = record.ty.remove(&path[0]).and_then(|(_, rest)| rest.remove(&path[0]));
            self.note_if(hidden.is_some(), "update beside a hidden label");
        }
        if let ExprKind::Local(name) = &*record.kind {
            let mut later = changes[1..].iter().flat_map(|(_, value)| value.descendants());
            self.note_if(later.any(|it| it.is_local(name)), "update that reads the old record");
        }
    }

    fn interpolation(&mut self, parts: &[(String, Expr)]) {
        self.note("interpolation");
        for (text, value) in parts {
            self.note_if(text.contains(['{', '}']), "interpolation with an escaped brace");
            self.note_if(value.ty.name() == "string", "interpolation of a string");
            self.note_if(value.ty.is_number(), "interpolation of a number");
            self.note_if(!value.ty.parts().is_empty(), "interpolation of a compound value");
            self.note_if(!value.ty.is_ground(), "interpolation of a type variable");
            for inner in value.descendants() {
                match *inner.kind {
                    ExprKind::Literal(Literal::String(_)) => {
                        self.note("interpolation with a string inside")
                    }
                    ExprKind::Interpolation(..) => self.note("interpolation inside another"),
                    _ => {}
                }
            }
        }
    }

    fn with_clauses(&mut self, construct: &str, clauses: &[Clause]) {
        self.note(construct);
        self.clauses(clauses);
    }

    fn clauses(&mut self, clauses: &[Clause]) {
        for clause in clauses {
            self.note_if(clause.arms[0].0.is_some(), "guard");
            for pattern in &mut clause.patterns.clone() {
                self.pattern(pattern, clause);
            }
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern, clause: &Clause) {
        match &pattern.kind {
            PatternKind::Wildcard => self.note("wildcard pattern"),
            PatternKind::Bind(_) => self.note("name pattern"),
            PatternKind::Literal(_) => self.note("literal pattern"),
            PatternKind::Constructor(..) => self.note("constructor pattern"),
            PatternKind::Tuple(_) => self.note("tuple pattern"),
            PatternKind::List(_) => self.note("list pattern"),
            PatternKind::Record(_, None) => self.note("closed record pattern"),
            PatternKind::Record(_, Some(_)) => self.note("open record pattern"),
            PatternKind::Or(..) => self.note("or pattern"),
            PatternKind::As(..) => self.note("as pattern"),
            PatternKind::Recurse { fold, result, through } => {
                let uses = |expr: &Expr| {
                    expr.descendants().iter().filter(|it| it.is_local(result)).count()
                };
                let bodies = || clause.arms.iter().map(|(_, body)| body);
                if let Some(folded) = through {
                    let is_deep = pattern.ty.arguments().last() != Some(folded);
                    self.note_if(is_deep, "@* through more than one layer");
                    self.note(&format!("@* through {}", pattern.ty.name()));
                    self.note_if(fold.is_some(), "@* of a named fold");
                    self.note_if(bodies().all(|body| uses(body) == 0), "@* used never");
                    return;
                }
                let mut lambdas = bodies()
                    .flat_map(Expr::descendants)
                    .filter(|it| matches!(*it.kind, ExprKind::Lambda(_)));
                self.note(
                    ["@ used never", "@ used once", "@ used twice or more"]
                        [bodies().map(uses).sum::<usize>().min(2)],
                );
                self.note_if(lambdas.any(|lambda| uses(&lambda) > 0), "@ used under fn");
                self.note_if(fold.is_some(), "@ of a named fold");
            }
        }
        for part in pattern.children_mut() {
            self.pattern(part, clause);
        }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let tables = [
            ("constructs", &self.constructs),
            ("library", &self.functions),
            ("instructions", &self.instructions),
        ];
        for (title, counts) in tables {
            writeln!(f, "{title}:")?;
            counts.iter().try_for_each(|(name, count)| writeln!(f, "{count:>10}  {name}"))?;
        }
        writeln!(f, "exempt instructions:")?;
        EXEMPT.iter().try_for_each(|(name, reason)| writeln!(f, "{name:>20}: {reason}"))
    }
}
