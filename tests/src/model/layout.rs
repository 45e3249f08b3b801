//! Spreads a program's items over modules, and writes their imports and exports.
//!
//! This works on the items' text, which is safe because no name is bound twice. An item may go in
//! any module that is no earlier than those of the names which it mentions. So an instance often
//! lands in a module that its users do not import.

use std::collections::{BTreeMap, BTreeSet};

use super::print_expr::indented;
use super::tokens::{Token, tokens};
use super::types::commas;

/// The modules besides `Main`. Each may import those before it.
const PATHS: &[&str] = &["Base", "Parts.Core", "Parts.Deep.Extra"];

/// The imports that a module gets if it mentions their name.
const IMPORTS: &[(&str, &str)] =
    &[("Functor", "Coal.Functor(Functor)"), ("Show", "Coal.Show(Show)")];

/// How a program is divided. It does not affect what the program means.
#[derive(Clone, Copy, Default)]
pub(crate) struct Layout {
    /// How many modules there are besides `Main`.
    pub(crate) libraries: usize,
    /// Decides every choice, together with the names that the choice is about. So the choices for
    /// one item stay the same while a shrinking program loses others.
    pub(crate) seed: u64,
}

/// The text of one item, and what it declares.
pub(super) struct Piece {
    pub(super) text: String,
    pub(super) declared: Vec<Declared>,
}

/// A name that can be exported, with its constructors, methods or fields.
pub(super) struct Declared {
    /// `type`, `cotype` or `trait`; empty for a value.
    pub(super) keyword: &'static str,
    pub(super) name: String,
    pub(super) members: Vec<String>,
}

impl Declared {
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        [&self.name].into_iter().chain(&self.members).map(String::as_str)
    }
}

impl Piece {
    /// The words in it that might name another piece.
    pub(super) fn mentions(&self) -> impl Iterator<Item = &str> {
        tokens(&self.text).into_iter().filter(|token| token.is_use).map(|token| token.text)
    }
}

impl Layout {
    pub(crate) const MOST_LIBRARIES: usize = PATHS.len();

    /// Each module's path and text. `Main` comes last, and has the last piece.
    pub(super) fn modules(self, pieces: &[Piece]) -> Vec<(String, String)> {
        let division = Division { layout: self, pieces, homes: self.homes(pieces) };
        (0..=self.libraries)
            .map(|module| (self.path(module).into(), division.text(module)))
            .collect()
    }

    /// A module that needs only the library, and exports what its last piece declares.
    pub(super) fn lone_module(self, path: &str, pieces: &[Piece]) -> String {
        let texts: Vec<_> = pieces.iter().map(|piece| piece.text.as_str()).collect();
        let exported = pieces.last().into_iter().flat_map(|it| &it.declared).map(|it| &it.name);
        let body = with_prelude_bind_qualified(&texts.join("\n\n"));
        self.module(path, &format!("({})", commas(exported)), standard_imports(&body), &body)
    }

    /// The text of a module. Some of the namespaces that it imports get another name.
    fn module(self, path: &str, exports: &str, imports: Vec<String>, body: &str) -> String {
        let (mut lines, mut aliases) = (String::new(), BTreeMap::new());
        for import in &imports {
            lines += &format!("import {import}");
            if let Some(source) = import.strip_prefix("namespace ")
                && self.choose(5, &["alias", path, source]) == 0
            {
                let alias = match source.rsplit_once('.') {
                    Some((_, last)) if self.choose(2, &["short", source]) == 0 => last.into(),
                    _ => format!("N{}", aliases.len()),
                };
                lines += &format!(" as {alias}");
                aliases.insert(source, alias);
            }
            lines.push('\n');
        }
        let body = requalified(body, &aliases);
        format!("module {path}{exports} {{{}\n}}\n", indented(&format!("{lines}\n{body}")))
    }

    fn path(self, module: usize) -> &'static str {
        if module == self.libraries { "Main" } else { PATHS[module] }
    }

    /// A number below `limit`, by the FNV hash of the topic.
    fn choose(self, limit: usize, topic: &[&str]) -> usize {
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        (topic.join(" ").bytes().chain([0; 4]).fold(self.seed, mix) >> 32) as usize % limit
    }

    /// Each piece's module: one at random, and then a later one while it mentions a name from there.
    fn homes(self, pieces: &[Piece]) -> Vec<usize> {
        let first_choice = |piece: &Piece| {
            let heading: Vec<_> = piece.mentions().take(3).collect();
            let [a, b] =
                ["a", "b"].map(|draw| self.choose(self.libraries + 1, &[draw, &heading.concat()]));
            // What others depend on leans to the front, or most items would end up in `Main`.
            if piece.declared.is_empty() { a } else { a.min(b) }
        };
        let mut homes: Vec<_> = pieces.iter().map(first_choice).collect();
        homes[pieces.len() - 1] = self.libraries;
        let mentions: Vec<BTreeSet<_>> = pieces.iter().map(|it| it.mentions().collect()).collect();
        loop {
            let before = homes.clone();
            for (owner, piece) in pieces.iter().enumerate() {
                for name in piece.declared.iter().flat_map(Declared::names) {
                    for user in (0..pieces.len()).filter(|&user| mentions[user].contains(name)) {
                        homes[user] = homes[user].max(homes[owner]);
                    }
                }
            }
            if homes == before {
                return homes;
            }
        }
    }
}

struct Division<'a> {
    layout: Layout,
    pieces: &'a [Piece],
    homes: Vec<usize>,
}

impl Division<'_> {
    fn pieces_in(&self, module: usize) -> impl Iterator<Item = &Piece> {
        self.pieces.iter().zip(&self.homes).filter(move |it| *it.1 == module).map(|it| it.0)
    }

    fn declared_in(&self, module: usize) -> impl Iterator<Item = &Declared> {
        self.pieces_in(module).flat_map(|piece| &piece.declared)
    }

    fn mentioned_in(&self, modules: impl IntoIterator<Item = usize>) -> BTreeSet<&str> {
        modules.into_iter().flat_map(|it| self.pieces_in(it)).flat_map(Piece::mentions).collect()
    }

    fn text(&self, module: usize) -> String {
        let (mut imports, mut spellings) = (Vec::new(), BTreeMap::new());
        for source in 0..module {
            imports.extend(self.imports(module, source, &mut spellings));
        }
        let (path, exports) = (self.layout.path(module), self.exports(module));
        let mut texts: Vec<_> = self.pieces_in(module).map(|piece| piece.text.as_str()).collect();
        if self.layout.libraries > 0 && self.layout.choose(4, &["order", path]) == 0 {
            texts.reverse();
        }
        let own = texts.join("\n\n");
        imports.extend(standard_imports(&own));
        let private = self.private_spellings(module);
        let spell = |token: Token<'_>| {
            let qualified = spellings.get(token.text).filter(|_| token.is_use);
            qualified.or(private.get(token.text)).map_or(token.text, String::as_str).to_owned()
        };
        let body: String = tokens(&own).into_iter().map(spell).collect();
        self.layout.module(path, &exports, imports, &body)
    }

    /// New names for the values that no other module uses. Every module takes the same ones, so a
    /// compiler that tells definitions apart by name alone goes wrong.
    fn private_spellings(&self, module: usize) -> BTreeMap<&str, String> {
        let mentioned = self.mentioned_in(module + 1..=self.layout.libraries);
        let values = self.declared_in(module).filter(|it| it.keyword.is_empty());
        let names = values.map(|it| it.name.as_str()).filter(|it| !mentioned.contains(it));
        let is_renamed =
            |name: &&str| self.layout.libraries > 0 && name.ends_with(char::is_numeric);
        names
            .filter(is_renamed)
            .zip(1..)
            .map(|(name, number)| (name, format!("own{number}")))
            .collect()
    }

    /// What `module` imports from `source`. The names that it must qualify go into `spellings`.
    fn imports(
        &self,
        module: usize,
        source: usize,
        spellings: &mut BTreeMap<String, String>,
    ) -> Vec<String> {
        let (importer, path) = (self.layout.path(module), self.layout.path(source));
        let mentioned = self.mentioned_in([module]);
        let (mut listed, mut is_namespace) = (Vec::new(), false);
        for declared in self.declared_in(source) {
            let Declared { keyword, name, members } = declared;
            if !declared.names().any(|name| mentioned.contains(name)) {
                continue;
            }
            let used: Vec<_> =
                members.iter().filter(|it| mentioned.contains(it.as_str())).collect();
            match self.layout.choose(5, &["import", importer, name]) {
                0 | 1 => {
                    is_namespace = true;
                    // A cotype's fields are never qualified.
                    let count = if *keyword == "cotype" { 1 } else { 1 + members.len() };
                    let names = declared.names().take(count);
                    spellings.extend(names.map(|it| (it.into(), format!("{path}.{it}"))));
                }
                2 if *keyword == "trait" && !mentioned.contains(name.as_str()) => {
                    listed.extend(used.into_iter().cloned());
                }
                2 | 3 if !used.is_empty() => listed.push(format!("{name}({})", commas(used))),
                3 | 4 if !keyword.is_empty() => listed.push(format!("{keyword} {name}")),
                _ => listed.push(name.clone()),
            }
        }
        // `Main` imports every module, since one may have nothing but instances.
        is_namespace |= listed.is_empty() && module == self.layout.libraries;
        let per_line = 1 + self.layout.choose(4, &["lines", importer, path]);
        let lists = listed.chunks(per_line).map(|names| format!("{path}({})", commas(names)));
        lists.chain(is_namespace.then(|| format!("namespace {path}"))).collect()
    }

    /// Nothing, which exports everything, or a list of just what later modules use.
    fn exports(&self, module: usize) -> String {
        let mentioned = self.mentioned_in(module + 1..=self.layout.libraries);
        let export = |declared: &Declared| {
            let Declared { keyword, name, members } = declared;
            let used: Vec<_> =
                members.iter().filter(|it| mentioned.contains(it.as_str())).collect();
            if *keyword == "type" && self.layout.choose(2, &["export", name]) == 0 {
                format!("{name}({})", commas(used))
            } else {
                name.clone()
            }
        };
        let wanted =
            self.declared_in(module).filter(|it| it.names().any(|it| mentioned.contains(it)));
        let list = commas(wanted.map(export));
        let is_open = self.layout.choose(3, &["exports", self.layout.path(module)]) == 0;
        if list.is_empty() || is_open { String::new() } else { format!("({list})") }
    }
}

/// A module's own `bind` hides the prelude's, which is the one that generated code means.
fn with_prelude_bind_qualified(text: &str) -> String {
    let mut result = String::new();
    for token in tokens(text) {
        if token.is_use && token.text == "bind" && !result.ends_with('.') {
            result += "Coal.Monad.";
        }
        result += token.text;
    }
    result
}

/// The text with its alias in the place of each qualifier that has one.
fn requalified(text: &str, aliases: &BTreeMap<&str, String>) -> String {
    let (tokens, mut result) = (tokens(text), String::new());
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        let is_qualifier = |pair: &&[Token]| is_segment(pair[0].text) && pair[1].text == ".";
        let segments = rest.chunks_exact(2).take_while(is_qualifier).count();
        let (front, back) = rest.split_at((2 * segments).saturating_sub(1).max(1));
        let spelling: String = front.iter().map(|token| token.text).collect();
        result += aliases.get(&*spelling).filter(|_| segments > 0).unwrap_or(&spelling);
        rest = back;
    }
    result
}

/// What the generator names itself has a digit, and a module's path has none.
fn is_segment(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_uppercase()) && text.chars().all(char::is_alphabetic)
}

/// The imports that a text needs, other than those of the modules in [`PATHS`].
fn standard_imports(text: &str) -> Vec<String> {
    let words: BTreeSet<_> =
        text.split(|c: char| !c.is_alphanumeric() && c != '.' && c != '_').collect();
    let qualifiers = words.iter().filter_map(|word| Some(word.rsplit_once('.')?.0));
    let modules: BTreeSet<_> = qualifiers.filter(|path| path.split('.').all(is_segment)).collect();
    let namespaces = modules.iter().map(|module| format!("namespace {module}"));
    let traits = IMPORTS.iter().filter(|(name, _)| words.contains(name));
    namespaces.chain(traits.map(|&(_, import)| import.into())).collect()
}
