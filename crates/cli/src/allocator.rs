//! The system's allocator, with three things added for large runs.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::Status;

const HUGE_PAGE: usize = 2 << 20;

/// Asks Linux for huge pages, gives back what is free, and ends the command with advice when
/// memory runs out.
pub struct Allocator;

// SAFETY: every call goes on to `System` as it came, and every block comes back unchanged.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        make_way(layout.size());
        // SAFETY: as above.
        received(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        received(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        make_way(size.saturating_sub(layout.size()));
        // SAFETY: as above.
        received(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Large blocks come fresh from the system, on top of the small ones that the last stage freed.
#[inline]
fn make_way(size: usize) {
    const ENOUGH: usize = 48 << 20;
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    if size >= HUGE_PAGE && TAKEN.fetch_add(size, Relaxed).saturating_add(size) >= ENOUGH {
        TAKEN.store(0, Relaxed);
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        // SAFETY: it touches no block that is in use.
        unsafe {
            libc::malloc_trim(0);
        }
    }
}

#[inline]
fn received(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        give_up();
    }
    prefer_huge_pages(block, size);
    block
}

/// A loading reads all over its tables, and with small pages waits as long for their addresses.
#[inline]
fn prefer_huge_pages(block: *mut u8, size: usize) {
    const PAGE: usize = 4 << 10;
    if size >= HUGE_PAGE {
        let start = block.map_addr(|address| address / PAGE * PAGE);
        let _length = size + (block.addr() - start.addr());
        #[cfg(target_os = "linux")]
        // SAFETY: this advice changes no content, and a range that it does not fit is only refused.
        unsafe {
            libc::madvise(start.cast(), _length, libc::MADV_HUGEPAGE);
        }
    }
}

#[cold]
fn give_up() -> ! {
    use std::io::Write;
    let advice = "error: there is not enough memory. Lower the demand, raise loading.cost_bin, or \
                  use a larger machine. A run can go on from its last iteration with --resume\n";
    let _ = std::io::stderr().write_all(advice.as_bytes());
    std::process::exit(Status::Failed as i32)
}
