//! Chooses the processor's instructions at run time, for the loops over every byte or field.

/// Runs `work`, compiled a second time for the bit instructions that x86-64 has had since 2013.
///
/// Only what is inlined gains from them, so mark the closure and its callees `#[inline(always)]`.
#[inline(always)]
#[allow(unsafe_code)]
pub(super) fn with_best_instructions<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
        {
            // SAFETY: `run` needs only the five features that it enables, and each has just been detected.
            return unsafe { run(work) };
        }
    }
    work()
}
