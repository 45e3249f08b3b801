//! Which import would bring a name that is unknown.
//!
//! A module that is checked later may export the name. So the resolver only notes the unknown name
//! in the scope, and the advice is added once all modules are declared.

use crate::diagnostic::{Diagnostic, Fix, MOST_SHOWN};
use crate::model::{Export, Key, LibraryExports, Module, ModuleId, Program, exports_of};
use crate::syntax::ast;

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
            let exports =
                exporters(program, library, module, key).into_iter().take(MOST_IMPORTS_OFFERED);
            diagnostic.fixes.splice(..0, exports.map(|export| import_fix(&module.syntax, export)));
        }
    }
}

/// The modules that `importer` could import the name from, the likeliest first. One that declares
/// the name comes before one that passes it on; then `List` comes first; then shorter paths.
fn exporters(
    program: &Program,
    library: LibraryExports,
    importer: &Module,
    key: Key,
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
    let standard = library.list().iter().copied().filter(|export| export.key == key);
    let mut exports: Vec<_> = (own.clone().filter(|&id| !would_be_cycle(id)))
        .filter_map(as_spelled)
        .flatten()
        .filter(|export| export.key == key)
        .chain(standard.filter(|export| !is_hidden(export.module)))
        .collect();
    exports.sort_by_key(|export| {
        let path = export.module.as_str();
        (export.is_foreign, path != "List", path.len(), *export)
    });
    exports
}

fn import_fix(syntax: &ast::Module, Export { module, listed, .. }: Export) -> Fix {
    let existing = (syntax.imports.iter())
        .filter(|import| import.module.symbol == module)
        .find_map(|import| import.items.as_ref()?.last());
    let fix = new_import(syntax, &format!("{module}({listed})"));
    match existing {
        Some(last) => Fix { span: last.span.after(), replacement: format!(", {listed}"), ..fix },
        None => fix,
    }
}

/// Adds `import what` after a module's other imports.
pub(super) fn new_import(syntax: &ast::Module, what: &str) -> Fix {
    let (title, replacement) =
        (format!("import it: `import {what}`"), format!("\n  import {what}"));
    Fix { title, span: syntax.imports_end, replacement }
}
