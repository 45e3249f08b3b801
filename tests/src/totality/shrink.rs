//! The search for a shorter program that fails in the same way.
//!
//! It visits each node in turn and tries simpler ones in its place, round after round until none
//! is accepted. A variant may lose a name that is still in use. It is then rejected by the
//! compiler, which is no failure, so the search passes over it.

use super::code::Code;
use super::generate::constant;
use super::types::Type;

/// How many of its descendants are tried in the place of an expression.
const MOST_DESCENDANTS: usize = 8;

pub(super) fn shrink(mut program: Code, mut still_fails: impl FnMut(&str) -> bool) -> Code {
    let mut tried = std::collections::HashSet::new();
    loop {
        let length_before = program.to_string().len();
        let mut place = 0;
        while let Some(variants) = variants_at(&mut program, place) {
            let length = program.to_string().len();
            let is_better = |variant: &Code| {
                let text = variant.to_string();
                text.len() < length && tried.insert(text.clone()) && still_fails(&text)
            };
            match variants.into_iter().find(is_better) {
                Some(better) => program = better,
                None => place += 1,
            }
        }
        if program.to_string().len() == length_before {
            return program;
        }
    }
}

/// The programs that differ at one node, or `None` if there are not that many nodes.
fn variants_at(program: &mut Code, place: usize) -> Option<Vec<Code>> {
    let replacements = match node_at(program, &mut { place })? {
        Code::Part(name, _) => {
            let (name, mut variant) = (name.clone(), program.clone());
            remove_parts(&mut variant, &name);
            return Some(vec![variant]);
        }
        Code::Annotated(inner, _) => vec![Code::clone(inner)],
        Code::Expression(ty, inner) => {
            let mut found = Vec::from_iter(constant(ty).map(Code::from));
            find_expressions(inner, ty, &mut found);
            found.truncate(MOST_DESCENDANTS);
            found
        }
        _ => Vec::new(),
    };
    let variant = |replacement| {
        let mut variant = program.clone();
        *node_at(&mut variant, &mut { place })? = replacement;
        Some(variant)
    };
    replacements.into_iter().map(variant).collect()
}

/// Parents are counted before their children, so large cuts are tried first.
fn node_at<'a>(code: &'a mut Code, to_skip: &mut usize) -> Option<&'a mut Code> {
    if *to_skip == 0 {
        return Some(code);
    }
    *to_skip -= 1;
    code.children().iter_mut().find_map(|child| node_at(child, to_skip))
}

fn remove_parts(code: &mut Code, name: &str) {
    match code {
        Code::Part(own, _) if own == name => *code = "".into(),
        _ => code.children().iter_mut().for_each(|child| remove_parts(child, name)),
    }
}

fn find_expressions(code: &mut Code, wanted: &Type, found: &mut Vec<Code>) {
    if matches!(code, Code::Expression(ty, _) if ty == wanted) {
        found.push(code.clone());
    }
    code.children().iter_mut().for_each(|child| find_expressions(child, wanted, found));
}
