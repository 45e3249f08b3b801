//! Runs Cranelift on a unit, and gathers what the linker needs from the result.

use std::rc::Rc;

use coal_bytecode::Module;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget, verify_function};
use hashbrown::HashMap;

use super::convention::{Request, Slots, Unit};
use super::flow::Graph;
use super::stack::LARGEST_FRAME;
use super::translate::{self, Bets, Environment, FAILED_CHECK, LoopExit, Mark, Translation};
use super::x64::{self, Assembler, DISPLACEMENT};

/// Machine code that is not yet at an address.
#[derive(Default)]
pub(super) struct Code {
    pub(super) assembler: Assembler,
    /// The offsets of blank displacements, and what each calls.
    pub(super) references: Vec<(usize, Request)>,
    /// In ascending order, with offsets for addresses.
    pub(super) sites: Vec<ReturnSite>,
}

/// A place that a call returns to, and the frame that is there.
#[derive(Clone, Copy)]
pub(super) struct ReturnSite {
    pub(super) address: usize,
    pub(super) unit: Unit,
    /// The instruction that a call stack shows, if it shows this frame.
    pub(super) pc: Option<u32>,
    /// How far below the frame pointer slot 0 is.
    pub(super) slots_offset: u32,
    pub(super) roots: Slots,
}

/// How the interpreter's locals pass into and out of a compiled loop.
#[derive(Default)]
pub(super) struct LoopInterface {
    /// The locals that the loop expects in the transfer buffer, in order.
    pub(super) inputs: Vec<u32>,
    pub(super) exits: Vec<LoopExit>,
}

pub(super) struct Compiler<'a> {
    isa: OwnedTargetIsa,
    context: Context,
    /// Whether Cranelift's verifier runs, and code that Cranelift rejects is a panic.
    verifies: bool,
    /// The function that was analysed last, which may have many loops to compile.
    analysed: Option<(u32, Option<Rc<Graph<'a>>>)>,
    /// By function.
    bets: HashMap<u32, Bets>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(verify_machine_code: bool) -> Option<Self> {
        let verifies = verify_machine_code || cfg!(debug_assertions);
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "none"),
            // This would verify again after each of Cranelift's own passes. Only its input is ours.
            ("enable_verifier", "false"),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        Some(Self { isa, context: Context::new(), verifies, analysed: None, bets: HashMap::new() })
    }

    /// Compiles a unit, unless it is beyond one of the limits on size.
    pub(super) fn compile(
        &mut self,
        environment: Environment<'a, '_>,
        unit: Unit,
    ) -> Option<(Code, LoopInterface)> {
        self.context.clear();
        let translation = self.translate(environment, unit)?;
        if self.verifies
            && let Err(errors) = verify_function(&self.context.func, &*self.isa)
        {
            panic!("Cranelift's verifier rejects {unit:?}: {errors}");
        }
        if let Err(error) = self.context.compile(&*self.isa, &mut ControlPlane::default()) {
            // This is a fault of the translator. A user is best served by the interpreter, but a
            // test must not pass.
            assert!(!self.verifies, "Cranelift rejects {unit:?}: {error:?}");
            return None;
        }
        let code = self.extract(unit, &translation)?;
        Some((code, LoopInterface { inputs: translation.inputs, exits: translation.exits }))
    }

    pub(super) fn graph(&mut self, module: &'a Module, function: u32) -> Option<Rc<Graph<'a>>> {
        self.analysed.take_if(|(analysed, _)| *analysed != function);
        let analyse = || (function, Graph::new(&module.functions[function as usize]).map(Rc::new));
        self.analysed.get_or_insert_with(analyse).1.clone()
    }

    fn translate(&mut self, environment: Environment<'a, '_>, unit: Unit) -> Option<Translation> {
        let Some(function) = unit.function() else {
            return Some(translate::routine(environment, unit, &mut self.context.func));
        };
        let graph = self.graph(environment.module, function)?;
        let bets = self.bets.entry(function).or_default();
        if let Unit::Resumption { pc, .. } = unit {
            bets.losses.push(pc);
        }
        let mut translation =
            translate::code(environment, &graph, unit, bets, &mut self.context.func)?;
        bets.snapshots.extend(translation.snapshots.drain(..));
        Some(translation)
    }

    fn extract(&self, unit: Unit, translation: &Translation) -> Option<Code> {
        let compiled = self.context.compiled_code()?;
        let layout =
            compiled.buffer.frame_layout().filter(|l| l.frame_to_fp_offset <= LARGEST_FRAME)?;
        let slots_offset = layout.frame_to_fp_offset - layout.stackslots.values().next()?.offset;
        let site = |address, mark: &Mark| ReturnSite {
            address,
            unit,
            pc: mark.pc,
            slots_offset,
            roots: mark.roots,
        };
        let mark_at = |offset| translation.marks.get(mark_index(compiled, offset)?);

        let mut code = Code::default();
        code.assembler.bytes.extend_from_slice(compiled.code_buffer());
        for relocation in compiled.buffer.relocs() {
            let (
                Reloc::X86CallPCRel4,
                FinalizedRelocTarget::ExternalName(ExternalName::User(name)),
            ) = (relocation.kind, &relocation.target)
            else {
                return None;
            };
            let index = self.context.func.params.user_named_funcs()[*name].index;
            code.references
                .push((relocation.offset as usize, translation.requests[index as usize]));
        }
        // A tail call has no mark.
        for call in compiled.buffer.call_sites() {
            code.sites
                .extend(mark_at(call.ret_addr - 1).map(|mark| site(call.ret_addr as usize, mark)));
        }
        for (trap, jump) in failed_checks(compiled)? {
            let mark = mark_at(trap)?;
            let stub = code.assembler.bytes.len();
            code.assembler.bytes[jump..][..DISPLACEMENT]
                .copy_from_slice(&x64::displacement(jump, stub));
            code.references.push((code.assembler.call(), Request::Fault(mark.stop?)));
            code.sites.push(site(code.assembler.bytes.len(), mark));
        }
        Some(code)
    }
}

/// The index of the mark on the instruction at an offset.
fn mark_index(compiled: &CompiledCode, offset: u32) -> Option<usize> {
    let ranges = compiled.buffer.get_srclocs_sorted();
    let range = ranges.get(ranges.partition_point(|range| range.end <= offset))?;
    (range.start <= offset).then_some(range.loc.bits() as usize)
}

/// The offset of each check's trap, and of the displacement of the one jump to it.
///
/// A trap would need a signal handler, so those jumps get another target. Cranelift does not say
/// where they are, but they are certain as long as nothing else in the code looks like one.
fn failed_checks(compiled: &CompiledCode) -> Option<Vec<(u32, usize)>> {
    let traps = compiled.buffer.traps().iter().filter(|trap| trap.code == FAILED_CHECK);
    let traps: Vec<u32> = traps.map(|trap| trap.offset).collect();
    let mut jumps: Vec<_> = x64::conditional_jumps(compiled.code_buffer())
        .filter_map(|(jump, target)| Some((u32::try_from(target).ok()?, jump)))
        .filter(|(target, _)| traps.binary_search(target).is_ok())
        .collect();
    jumps.sort_unstable();
    jumps.iter().map(|&(target, _)| target).eq(traps).then_some(jumps)
}
