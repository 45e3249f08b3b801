//! Record updates, whose paths are merged into a tree.

use hashbrown::HashMap;

use super::body::BodyResolver;
use super::problem::NameProblem;
use crate::model::Ty;
use crate::model::tree::{Field, Level, NewValue, Update};
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Name};

/// The fields that the paths so far have named, each by its level and its label.
type Named = HashMap<(usize, Symbol), Field<NewValue>>;

fn new_level() -> Level {
    Level { ty: Ty::ERROR, mentions: Vec::new(), fields: Vec::new() }
}

impl BodyResolver<'_, '_> {
    pub(super) fn update(&mut self, record: ast::ExprId, changes: &[ast::Change]) -> Update {
        let record = self.expr(record);
        let values = changes.iter().map(|change| self.expr(change.value)).collect();
        let (mut levels, mut named) = (vec![new_level()], Named::new());
        for (index, change) in changes.iter().enumerate() {
            if let Err(problem) = add_path(&mut levels, &mut named, &change.path, index) {
                self.module.report(*problem);
            }
        }
        Update { record, values, levels }
    }
}

/// Adds the path of the change with this index, unless it overlaps an earlier one.
fn add_path(
    levels: &mut Vec<Level>,
    named: &mut Named,
    path: &[Name],
    index: usize,
) -> Result<(), Box<NameProblem>> {
    let mut level = 0;
    for (position, &label) in path.iter().enumerate() {
        let is_last = position + 1 == path.len();
        let is_new = !named.contains_key(&(level, label.symbol));
        let field = *named.entry((level, label.symbol)).or_insert_with(|| {
            let value =
                if is_last { NewValue::Given(index) } else { NewValue::Updated(levels.len()) };
            let field = Field { label: label.symbol, span: label.span, value };
            levels[level].fields.push(field);
            levels.extend((!is_last).then(new_level));
            field
        });
        match (field.value, is_last) {
            (NewValue::Updated(inner), false) => {
                levels[inner].mentions.push(label.span);
                level = inner;
            }
            (NewValue::Given(_), true) if is_new => {}
            (NewValue::Given(_), true) => {
                return Err(Box::new(NameProblem::LabelTwice { label, first: field.span }));
            }
            _ => return Err(Box::new(NameProblem::OverlappingPaths { label, first: field.span })),
        }
    }
    Ok(())
}
