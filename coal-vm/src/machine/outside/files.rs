//! The primitives behind the module `File`, but for those that read it line by line.

use super::answer::{affordable_bytes, answer, invalid_text, paid};
use crate::api::{FileChange, FileKind, PathQuery, entry_bytes};
use crate::encoding::saved_text;
use crate::machine::{Frames, Machine};
use crate::stop::Stop;
use crate::value::Value;

pub(super) fn read(
    machine: &mut Machine<impl Frames>,
    path: Value,
    is_text: bool,
) -> Result<Value, Stop> {
    let path = machine.heap.text(path)?;
    machine.outside.permit(&mut machine.fuel, "reading a file", &path)?;
    let limit = affordable_bytes(machine);
    let bytes = machine.outside.world.read_file_bytes(&path, limit);
    match paid(machine, limit, bytes, Vec::len)? {
        Ok(bytes) if is_text => {
            answer(machine, saved_text(&bytes).map_err(invalid_text), |heap, text| {
                heap.string(text)
            })
        }
        bytes => answer(machine, bytes, |heap, bytes| heap.new_byte_slice(bytes)),
    }
}

pub(super) fn write(
    machine: &mut Machine<impl Frames>,
    path: Value,
    slice: Value,
    appends: bool,
) -> Result<Value, Stop> {
    let (path, bytes) = (machine.heap.text(path)?, machine.heap.byte_slice(slice)?.bytes());
    machine.outside.permit(&mut machine.fuel, "writing a file", &path)?;
    machine.fuel.spend(bytes.len())?;
    let written = match appends {
        true => machine.outside.world.append_file_bytes(&path, bytes),
        false => machine.outside.world.write_file_bytes(&path, bytes),
    };
    answer(machine, written, |_, ()| Ok(Value::ZERO))
}

pub(super) fn list(machine: &mut Machine<impl Frames>, path: Value) -> Result<Value, Stop> {
    let path = machine.heap.text(path)?;
    machine.outside.permit(&mut machine.fuel, "listing a folder", &path)?;
    let limit = affordable_bytes(machine);
    let entries = machine.outside.world.list_folder(&path, limit);
    let mut entries = paid(machine, limit, entries, |entries| {
        entries.iter().map(|(name, _)| entry_bytes(name)).sum()
    })?;
    entries.iter_mut().for_each(|entries| entries.sort_unstable_by(|a, b| a.0.cmp(&b.0)));
    answer(machine, entries, |heap, entries| {
        entries.iter().try_rfold(Value::ZERO, |rest, (name, kind)| {
            heap.cons(heap.block(0, [heap.string(name)?, atom_of(*kind)])?, rest)
        })
    })
}

pub(super) fn info(
    machine: &mut Machine<impl Frames>,
    path: Value,
    follows_link: bool,
) -> Result<Value, Stop> {
    let path = machine.heap.text(path)?;
    machine.outside.permit(&mut machine.fuel, "looking at a file", &path)?;
    let info = machine.outside.world.file_info(&path, follows_link);
    answer(machine, info, |heap, info| {
        let (size, modified) = (heap.box_i64(info.size as i64)?, heap.box_f64(info.modified)?);
        heap.block(0, [atom_of(info.kind), size, modified, Value::atom(info.permissions as i32)])
    })
}

pub(super) fn change(
    machine: &mut Machine<impl Frames>,
    path: Value,
    operand: Value,
    number: i32,
) -> Result<Value, Stop> {
    let path = machine.heap.text(path)?;
    let other = machine.heap.text(operand).map(|text| text.as_str());
    let (action, change) = match number {
        0 => ("making a folder", FileChange::MakeFolder),
        1 => ("removing a file", FileChange::Remove),
        2 => ("removing a file", FileChange::RemoveTree),
        3 => ("renaming a file", FileChange::RenameTo(other?)),
        4 => ("copying a file", FileChange::CopyTo(other?)),
        5 => ("making a link", FileChange::LinkTo(other?)),
        6 => {
            let bits = operand.as_atom().ok_or(Stop::IllTyped)?;
            ("setting permissions", FileChange::SetPermissions(bits as u32))
        }
        _ => return Err(Stop::OutOfRange),
    };
    machine.outside.permit(&mut machine.fuel, action, &path)?;
    machine.fuel.spend(other.map_or(0, str::len))?;
    let limit = affordable_bytes(machine);
    let unaffordable = machine.fuel.unaffordable_bytes();
    let outcome = match machine.outside.world.change_file(&path, change, limit, unaffordable) {
        // The limit is only for what passes through memory, so more than that is no error.
        Ok(work) => machine.fuel.spend(work as usize).map(Ok)?,
        Err(error) => paid(machine, limit, Err(error), |()| 0)?,
    };
    answer(machine, outcome, |_, ()| Ok(Value::ZERO))
}

pub(super) fn locate(
    machine: &mut Machine<impl Frames>,
    path: Value,
    number: i32,
) -> Result<Value, Stop> {
    let path = machine.heap.text(path)?;
    let (action, query) = match number {
        0 => ("looking at a file", PathQuery::Resolved(&path)),
        1 => ("looking at a file", PathQuery::LinkTarget(&path)),
        2 => ("looking at a folder", PathQuery::CurrentFolder),
        3 => ("making a folder", PathQuery::NewTemporaryFolder),
        _ => return Err(Stop::OutOfRange),
    };
    machine.outside.permit(&mut machine.fuel, action, &path)?;
    let found = machine.outside.world.find_path(query);
    answer(machine, found, |heap, path| heap.string(path))
}

/// Its position among the constructors of `File.Kind`.
fn atom_of(kind: FileKind) -> Value {
    Value::atom(match kind {
        FileKind::Regular => 0,
        FileKind::Folder => 1,
        FileKind::Link => 2,
        FileKind::Special => 3,
    })
}
