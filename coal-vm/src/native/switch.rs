//! Passes control between the runtime and machine code, which is a coroutine on a stack of its own.
//!
//! To make a request, code calls a stub that pushes the request's number and jumps to the gate.
//! The gate pushes every register and goes on in [`Suspension::run`], on the ordinary stack. So no
//! Rust frame is on the stack of suspended code, and a fault can just drop that stack.

#![allow(unsafe_code)]

use std::arch::asm;
use std::mem::offset_of;

use super::convention::Shared;
use super::x64::Register;

/// What lies on top of the stack of suspended code.
#[repr(C)]
pub(super) struct SavedRegisters {
    /// The low halves of the `xmm` registers, which is all that code uses.
    pub(super) floats: [u64; 16],
    general: [u64; 16],
    /// On suspending, the number of the request. On resuming, where to jump, or zero to return.
    pub(super) link: usize,
}

impl std::ops::Index<Register> for SavedRegisters {
    type Output = u64;

    fn index(&self, register: Register) -> &u64 {
        &self.general[usize::from(register.0)]
    }
}

impl std::ops::IndexMut<Register> for SavedRegisters {
    fn index_mut(&mut self, register: Register) -> &mut u64 {
        &mut self.general[usize::from(register.0)]
    }
}

/// Code that is not running.
pub(super) struct Suspension(*mut SavedRegisters);

impl Suspension {
    /// Code that has yet to start, just below this stack pointer and with its registers zero.
    ///
    /// # Safety
    ///
    /// The memory below `stack_pointer` is the unused part of a stack that outlives the result.
    pub(super) unsafe fn new(stack_pointer: usize) -> Self {
        let registers: usize;
        // Valgrind takes what lies below a stack's last pointer as dead, so the words are pushed.
        // SAFETY: as the caller promises, and the stack pointer is restored.
        unsafe {
            asm!(
                "xchg rsp, {other}",
                // Valgrind sees the pointer only at an access, and must see it where code left it.
                "mov qword ptr [rsp - 8], 0",
                "and rsp, -16",
                ".rept {words}",
                "push 0",
                ".endr",
                "xchg rsp, {other}",
                other = inout(reg) stack_pointer => registers,
                words = const size_of::<SavedRegisters>() / size_of::<u64>(),
            );
        }
        Self(registers as *mut SavedRegisters)
    }

    pub(super) fn registers(&mut self) -> &mut SavedRegisters {
        // SAFETY: while code is suspended, nothing else uses this part of its stack.
        unsafe { &mut *self.0 }
    }

    /// The lowest address in use.
    pub(super) fn stack_pointer(&self) -> usize {
        self.0 as usize
    }

    /// Where the request's return address is, and the frame pointer of the code that it returns to.
    pub(super) fn caller(&self) -> (*mut usize, usize) {
        // SAFETY: as for `registers`.
        (self.0.wrapping_add(1).cast(), unsafe { &*self.0 }[Register::RBP] as usize)
    }

    /// Runs the code until its next request.
    ///
    /// # Safety
    ///
    /// The registers and `shared` hold what the code expects where it goes on.
    #[inline(always)]
    pub(super) unsafe fn run(&mut self, shared: &Shared) {
        // SAFETY: the code comes back only through the gate, with `shared` in `r15` and that
        // register's own value pushed. Every register is restored here or declared as lost.
        unsafe {
            asm!(
                "push rbx",
                "push rbp",
                "lea rax, [rip + 3f]",
                "mov [rdi + {gate}], rax",
                "mov [rdi + {host_stack}], rsp",
                "mov rsp, rsi",
                r".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15",
                r"movsd xmm\n, [rsp + 8 * \n]",
                ".endr",
                "add rsp, {floats}",
                // The place of `rsp` is padding.
                ".irp register, rax,rcx,rdx,rbx,rbp,rbp,rsi,rdi,r8,r9,r10,r11,r12,r13,r14,r15",
                r"pop \register",
                ".endr",
                "add rsp, 8",
                // A signal leaves the 128 bytes below the stack pointer alone.
                "cmp qword ptr [rsp - 8], 0",
                "jne 2f",
                "ret",
                "2: jmp [rsp - 8]",
                "3:",
                ".irp register, r14,r13,r12,r11,r10,r9,r8,rdi,rsi,rbp,rbx,rbx,rdx,rcx,rax",
                r"push \register",
                ".endr",
                "sub rsp, {floats}",
                r".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15",
                r"movsd [rsp + 8 * \n], xmm\n",
                ".endr",
                "mov rsi, rsp",
                "mov rsp, [r15 + {host_stack}]",
                "pop rbp",
                "pop rbx",
                gate = const offset_of!(Shared, gate),
                host_stack = const offset_of!(Shared, host_stack),
                floats = const offset_of!(SavedRegisters, general),
                in("rdi") shared,
                inout("rsi") self.0,
                out("r12") _, out("r13") _, out("r14") _, out("r15") _,
                clobber_abi("sysv64"),
            );
        }
    }
}
