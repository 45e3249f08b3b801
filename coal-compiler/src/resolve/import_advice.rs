//! Which import would bring a name that is unknown.
//!
//! A module that is checked later may export the name. So the resolver only notes the unknown name
//! in the scope, and the advice is added once all modules are declared.

use super::import_edit::{new_entry, new_import};
use crate::diagnostic::{Diagnostic, Fix, MOST_SHOWN};
use crate::model::{
    Export, Key, LibraryExports, Module, ModuleId, PRELUDE_ID, Program, Space, exports_of,
};

/// Many modules export a `map` or a `length`. Each offer is a line of help, so only the likeliest
/// are made.
const MOST_IMPORTS_OFFERED: usize = 4;

/// Gives the errors about unknown names the imports that would mend them.
pub(crate) fn advise_on_imports(
    program: &Program,
    library: LibraryExports,
    diagnostics: &mut [Diagnostic],
) {
    for diagnostic in diagnostics.iter_mut().filter(|it| it.is_error()).take(MOST_SHOWN) {
        let Some(span) = diagnostic.span() else { continue };
        let Some(module) = program.module_in(span.file).map(|id| &program.modules[id]) else {
            continue;
        };
        if let Some(&key) = module.scope.unknown.get(&span) {
            let exports = exporters(program, library, module, |it| it.key == key).into_iter();
            let fixes = exports.map(|export| import_fix(program, library, module, export));
            diagnostic.fixes.splice(..0, fixes.take(MOST_IMPORTS_OFFERED));
        }
    }
}

/// The modules that `importer` could import a wanted name from, the likeliest first. One that declares
/// the name comes before one that passes it on; then `List` and `String` come first; then shorter
/// paths.
fn exporters(
    program: &Program,
    library: LibraryExports,
    importer: &Module,
    is_wanted: impl Fn(&Export) -> bool,
) -> Vec<Export> {
    let own = program.order.iter().copied().filter(|&id| !program.modules[id].is_standard);
    let is_hidden = |path| {
        own.clone().map(|id| &program.modules[id]).any(|it| it.name == path || it.path == path)
    };
    let would_be_cycle = |id: ModuleId| {
        let imported = program.modules[id].imported().map(|import| import.1);
        imported.chain([id]).any(|other| program.modules[other].file == importer.file)
    };
    let as_spelled = |id: ModuleId| {
        let module = program.spelling_for(importer, id)?;
        Some(exports_of(program, id).map(move |export| Export { module, ..export }))
    };
    let standard = library.list().iter().copied().filter(&is_wanted);
    let mut exports: Vec<_> = (own.clone().filter(|&id| !would_be_cycle(id)))
        .filter_map(as_spelled)
        .flatten()
        .filter(&is_wanted)
        .chain(standard.filter(|export| !is_hidden(export.module)))
        .collect();
    exports.sort_by_key(|export| {
        let path = export.module.as_str();
        (export.is_foreign, path != "List", path != "String", path.len(), *export)
    });
    exports
}

/// What to list in an import to get a name. A type or a trait brings its members, so it is narrowed
/// if one of those would clash with a name in use, or hide it.
fn entry_for(
    program: &Program,
    library: LibraryExports,
    importer: &Module,
    export: Export,
) -> String {
    let Export { key, module, listed, .. } = export;
    let is_taken = |key: Key| match importer.scope.entries.get(&key) {
        Some(entry) => entry.source != Some(module),
        None => program.modules[PRELUDE_ID].scope.exports.contains_key(&key),
    };
    let is_in_the_way = |it: &Export| it.owner == Some(listed) && is_taken(it.key);
    let is_clear = || {
        !exporters(program, library, importer, is_in_the_way).iter().any(|it| it.module == module)
    };
    match key.0 {
        _ if key.0 == Space::Value || is_clear() => listed.to_string(),
        Space::Type => format!("{listed}()"),
        _ => format!("{listed}({})", key.1),
    }
}

fn import_fix(
    program: &Program,
    library: LibraryExports,
    importer: &Module,
    export: Export,
) -> Fix {
    let (file, syntax) = (&program.sources[importer.file], &*importer.syntax);
    let entry = entry_for(program, library, importer, export);
    let fix = new_import(file, syntax, &format!("{}({entry})", export.module));
    let imports = syntax.imports.iter().filter(|import| import.module.symbol == export.module);
    let mut lists = imports.filter_map(|import| Some((import.span, import.items.as_ref()?)));
    let narrowed_owner = (lists.clone().flat_map(|list| list.1))
        .filter(|item| Some(item.name.symbol) == export.owner)
        .find_map(|item| Some((item.span, item.members.as_ref()?.last())));
    let (span, replacement) = match (narrowed_owner, lists.next()) {
        (Some((whole, last)), _) => {
            new_entry(file, whole, last.map(|it| it.span), export.key.1.as_str())
        }
        (None, Some((whole, list))) => {
            new_entry(file, whole, list.last().map(|it| it.span), &entry)
        }
        (None, None) => return fix,
    };
    Fix { span, replacement, ..fix }
}
