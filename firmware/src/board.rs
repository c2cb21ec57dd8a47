//! Start-up on a Cortex-M: a fixed heap, and output through the debugger.

#![allow(unsafe_code, reason = "the heap is initialised from a raw pointer")]

use core::mem::MaybeUninit;

use cortex_m_semihosting::debug::{self, EXIT_FAILURE, EXIT_SUCCESS};
use cortex_m_semihosting::{heprintln, hprint};
use embedded_alloc::LlffHeap;

use crate::galaxy;

const HEAP_SIZE: usize = 1948 << 10;

#[global_allocator]
static HEAP: LlffHeap = LlffHeap::empty();

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut MEMORY: MaybeUninit<[u8; HEAP_SIZE]> = MaybeUninit::uninit();
    // SAFETY: this runs once, before any allocation, and `entry` makes `MEMORY` the only reference to that memory.
    unsafe { HEAP.init(MEMORY.as_mut_ptr() as usize, HEAP_SIZE) }
    let simulation = galaxy::run_simulation().unwrap_or_else(|error| panic!("{error}"));
    hprint!("{}", galaxy::format_summary(&simulation));
    heprintln!("heap: {} of {} KiB in use", HEAP.used() >> 10, HEAP_SIZE >> 10);
    exit(EXIT_SUCCESS)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    heprintln!("{}", info);
    exit(EXIT_FAILURE)
}

/// Ends the emulator. A real board sleeps.
fn exit(status: debug::ExitStatus) -> ! {
    debug::exit(status);
    loop {
        cortex_m::asm::wfi();
    }
}
