//! The command's allocator, which says so when memory runs out, instead of aborting.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::LazyLock;

pub struct Allocator;

/// mimalloc reserves address space by the gigabyte, which under a cap would leave Z3 none.
static IS_CAPPED: LazyLock<bool> = LazyLock::new(|| {
    #[cfg(unix)]
    if rlimit::Resource::AS
        .get_soft()
        .is_ok_and(|it| it != rlimit::INFINITY)
    {
        share_one_heap();
        return true;
    }
    false
});

/// glibc would reserve a heap for each thread.
#[cfg(unix)]
fn share_one_heap() {
    #[cfg(target_env = "gnu")]
    {
        unsafe extern "C" {
            safe fn mallopt(parameter: std::ffi::c_int, value: std::ffi::c_int) -> std::ffi::c_int;
        }
        const M_ARENA_MAX: std::ffi::c_int = -8;
        mallopt(M_ARENA_MAX, 1);
    }
}

/// Page faults are a sixth of the time of a middling model. Huge pages save most of them, but
/// would nearly double the memory if the whole heap had them. So only one stretch does, which a
/// small model hardly reaches. Call this first, while the heap's start is still free.
pub fn advise_huge_pages() {
    #[cfg(target_os = "linux")]
    if !*IS_CAPPED {
        unsafe extern "C" {
            fn madvise(start: usize, length: usize, advice: std::ffi::c_int) -> std::ffi::c_int;
        }
        const MADV_HUGEPAGE: std::ffi::c_int = 14;
        const HUGE_PAGE: usize = 2 << 20;
        let heap =
            std::ptr::from_ref(&*std::hint::black_box(Box::new(0u8))).addr() & !(HUGE_PAGE - 1);
        // SAFETY: this advice changes no contents, and a range that is not mapped only fails.
        unsafe { madvise(heap + 8 * HUGE_PAGE, 10 * HUGE_PAGE, MADV_HUGEPAGE) };
    }
}

/// Z3's binding panics where Z3 has no memory left. Under a cap, that is the cause to name.
pub fn explain_panics_of_z3() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        match *IS_CAPPED && panic.location().is_some_and(|it| it.file().contains("z3-")) {
            true => out_of_memory(),
            false => usual(panic),
        }
    }));
}

#[cold]
fn out_of_memory() -> ! {
    unsafe extern "C" {
        safe fn _exit(status: std::ffi::c_int) -> !;
    }
    let mut stderr = std::io::stderr().lock();
    // A stream that is closed has no reader left to tell.
    let _ = stderr
        .write_all(b"error: memory ran out: allow more, or use fewer threads with `--jobs`\n");
    // The handlers that an ordinary exit runs could need memory too.
    _exit(2)
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        out_of_memory()
    } else {
        block
    }
}

macro_rules! chosen {
    ($method:ident($($argument:expr),*)) => {
        // SAFETY: the caller's promises are passed on, always to the same one of the two.
        unsafe {
            if *IS_CAPPED { System.$method($($argument),*) } else { MiMalloc.$method($($argument),*) }
        }
    };
}

// SAFETY: every block comes from, and goes back to, an allocator that keeps the contract.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(chosen!(alloc(layout)))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(chosen!(alloc_zeroed(layout)))
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(chosen!(realloc(block, layout, size)))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        chosen!(dealloc(block, layout))
    }
}
