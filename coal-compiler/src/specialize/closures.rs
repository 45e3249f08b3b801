//! Closure conversion for the functions that one copy of a definition gives rise to.
//!
//! The functions are written as if they could see each other's variables. A function that reads
//! another's variable *captures* it. So does each function that calls that one or makes a closure of
//! it, unless the variable is its own. In the end the captures become the first parameters:
//!
//! ```text
//! f(x) = closure g                   f(x)       = closure g(x)
//! g(y) = closure h         becomes   g(x, y)    = closure h(x, y)
//! h(z) = x + y + z                   h(x, y, z) = x + y + z
//! ```
//!
//! That alone is quadratic in a long `do` block, where each statement is a function inside the last,
//! and thousands of variables may each pass through thousands of them. So, as on a staircase, every
//! [`STRIDE`]th level of nesting is a *landing*. The function there packs all variables that are
//! needed further in into one tuple, a *frame*, and the functions inside it pass on only that.
//!
//! Frames would pile up in their turn, so every `STRIDE`th landing packs them into a frame of the
//! next *rank*, and so on. A function is then left with a logarithmic number of things to pass on.

use hashbrown::HashMap;
use smallvec::smallvec;

use crate::ancestry::Ancestry;
use crate::index::index_type;
use crate::ir::{Atom, Atoms, Builder, FuncId, Function, Op, PlaceId, Stmt, Var};

/// Ordinary code nests less deeply than this, and so never pays for a frame.
const STRIDE: u64 = 32;

index_type!(
    /// A function of a [`Nest`].
    MemberId for Member
);

/// An operand, and the function whose variable it is if it is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Value {
    pub(super) owner: MemberId,
    pub(super) atom: Atom,
}

pub(super) struct Member {
    pub(super) id: FuncId,
    pub(super) builder: Builder,
    place: PlaceId,
    /// Each variable that is passed in, with its name here.
    captures: Vec<(Value, Var)>,
    unpacked: Vec<Unpacked>,
    /// The frames that this function builds, by the rank of their contents.
    frames: Vec<(u32, FrameId)>,
    /// The functions that name this one.
    users: Vec<MemberId>,
    /// How often they do.
    mentions: usize,
}

/// A variable that a function takes from outside.
#[derive(Clone, Copy)]
struct Capture {
    value: Value,
    /// 0 for a plain variable; for a frame, one more than for its contents.
    rank: u32,
}

/// A variable that a function reads from a frame, which it calls `source`.
struct Unpacked {
    var: Var,
    source: Atom,
    frame: FrameId,
    position: u32,
}

index_type!(FrameId for Frame);

/// Variables that a landing packs on entry.
struct Frame {
    var: Var,
    contents: Atoms,
}

/// A top-level function and those nested in it.
#[derive(Default)]
pub(super) struct Nest {
    pub(super) members: Vec<Member>,
    /// Which function each is written in.
    nesting: Ancestry,
    /// The name that a function has for another's variable.
    imported: HashMap<(MemberId, Value), Var>,
    frames: Vec<Frame>,
    positions: HashMap<(FrameId, Value), u32>,
    /// The captures that the function's users have yet to hear of.
    fresh_captures: Vec<(MemberId, Capture)>,
}

impl Nest {
    /// Adds a function. The first is the outermost, and its own parent.
    pub(super) fn add(&mut self, id: FuncId, builder: Builder, parent: MemberId) -> MemberId {
        if !self.members.is_empty() {
            self.nesting.add(parent.0);
        }
        let (captures, unpacked, frames, users, mentions) = Default::default();
        let place = builder.place;
        self.members.push(Member {
            id,
            builder,
            place,
            captures,
            unpacked,
            frames,
            users,
            mentions,
        });
        MemberId::new(self.members.len() - 1)
    }

    /// Notes that `user` calls `member` or makes a closure or thunk of it.
    pub(super) fn mention(&mut self, user: MemberId, member: MemberId) -> FuncId {
        let member = &mut self.members[member];
        member.mentions += 1;
        if member.users.last() != Some(&user) {
            member.users.push(user);
        }
        member.id
    }

    /// What `reader` calls a value.
    pub(super) fn import(&mut self, reader: MemberId, value: Value) -> Atom {
        self.import_at_rank(reader, value, 0)
    }

    fn import_at_rank(&mut self, reader: MemberId, value: Value, rank: u32) -> Atom {
        if value.owner == reader || value.atom.as_var().is_none() {
            return value.atom;
        }
        if let Some(&var) = self.imported.get(&(reader, value)) {
            return var.into();
        }
        let var = self.members[reader].builder.fresh_var();
        self.imported.insert((reader, value), var);
        let stride = STRIDE.pow(rank + 1);
        let landing_depth = (u64::from(self.nesting.depth(value.owner.0)) / stride + 1) * stride;
        if u64::from(self.nesting.depth(reader.0)) <= landing_depth {
            self.members[reader].captures.push((value, var));
            self.fresh_captures.push((reader, Capture { value, rank }));
        } else {
            let landing = MemberId(self.nesting.ancestor_at(landing_depth as u32, reader.0));
            let (frame, position) = self.pack(landing, value, rank);
            let packed = Value { owner: landing, atom: self.frames[frame].var.into() };
            let source = self.import_at_rank(reader, packed, rank + 1);
            self.members[reader].unpacked.push(Unpacked { var, source, frame, position });
        }
        var.into()
    }

    /// Finds or makes the place of a value in a landing's frame.
    fn pack(&mut self, landing: MemberId, value: Value, rank: u32) -> (FrameId, u32) {
        let member = &mut self.members[landing];
        let existing = member.frames.iter().find(|entry| entry.0 == rank).map(|entry| entry.1);
        let frame = existing.unwrap_or_else(|| {
            let frame = FrameId::new(self.frames.len());
            self.frames.push(Frame { var: member.builder.fresh_var(), contents: Atoms::new() });
            member.frames.push((rank, frame));
            frame
        });
        if let Some(&position) = self.positions.get(&(frame, value)) {
            return (frame, position);
        }
        let atom = self.import_at_rank(landing, value, rank);
        let position = self.frames[frame].contents.len() as u32;
        self.frames[frame].contents.push(atom);
        self.positions.insert((frame, value), position);
        (frame, position)
    }

    /// Hands captures on to the users of each function until there are no new ones, and says how
    /// many steps that took. Gives up once they exceed `budget`.
    pub(super) fn propagate(&mut self, budget: usize) -> usize {
        let mut steps = 0;
        while let Some((id, capture)) = self.fresh_captures.pop() {
            for index in 0..self.members[id].users.len() {
                self.import_at_rank(self.members[id].users[index], capture.value, capture.rank);
            }
            steps += self.members[id].mentions;
            if steps > budget {
                break;
            }
        }
        steps
    }

    /// Makes captures into parameters and arguments, and puts each function in its place.
    pub(super) fn close(mut self, functions: &mut [Function]) {
        let capturing: HashMap<FuncId, Vec<Value>> = (self.members.iter())
            .filter(|member| !member.captures.is_empty())
            .map(|member| (member.id, member.captures.iter().map(|entry| entry.0).collect()))
            .collect();
        for (index, member) in std::mem::take(&mut self.members).into_iter().enumerate() {
            let owner = MemberId::new(index);
            let prologue = self.prologue(&member);
            let mut function = member.builder.finish();
            for stmt in function.blocks.iter_mut().flat_map(|block| &mut block.stmts) {
                let Some(values) = stmt.op.function().and_then(|id| capturing.get(&id)) else {
                    continue;
                };
                let name = |&value: &Value| match value.owner == owner {
                    true => value.atom,
                    false => self.imported[&(owner, value)].into(),
                };
                stmt.args.insert_many(0, values.iter().map(name));
            }
            let entry = &mut function.blocks[0];
            entry.params.insert_many(0, member.captures.iter().map(|capture| capture.1));
            entry.stmts.splice(0..0, prologue);
            functions[member.id.index()] = function;
        }
    }

    /// The statements that read what a function needs from frames, and build its own.
    fn prologue(&self, member: &Member) -> Vec<Stmt> {
        let stmt = |var, op, args| Stmt { results: smallvec![var], op, args, place: member.place };
        let reads = member.unpacked.iter().map(|read| {
            let count = self.frames[read.frame].contents.len() as u32;
            let op = Op::Field { index: read.position, count, product: true };
            stmt(read.var, op, smallvec![read.source])
        });
        let frames = member.frames.iter().map(|&(_, frame)| &self.frames[frame]);
        let packs = frames.map(|frame| stmt(frame.var, Op::Construct(0), frame.contents.clone()));
        reads.chain(packs).collect()
    }
}
