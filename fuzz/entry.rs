//! Where libFuzzer calls in. A panic cannot leave this function, so it aborts, and libFuzzer keeps the input.

#[unsafe(no_mangle)]
unsafe extern "C" fn LLVMFuzzerTestOneInput(data: *const u8, size: usize) -> i32 {
    if size > 0 {
        // SAFETY: libFuzzer passes `size` readable bytes, which outlive the call.
        crate::fuzz(unsafe { std::slice::from_raw_parts(data, size) });
    }
    0
}
