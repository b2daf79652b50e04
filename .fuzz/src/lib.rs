//! What the targets have in common.

/// Defines the target for a family. With `UNPACK=folder` it also writes out the files that each input stands for.
#[macro_export]
macro_rules! target {
    ($family:ident) => {
        const FAMILY: sectorscope::fuzzing::Family = sectorscope::fuzzing::Family::$family;
        const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/", env!("CARGO_BIN_NAME"));

        libfuzzer_sys::fuzz_target!(init: FAMILY.prepare(CORPUS.as_ref()).unwrap(), |input: &[u8]| {
            if let Some(folder) = std::env::var_os("UNPACK") {
                FAMILY.unpack(input, folder.as_ref()).unwrap();
            }
            std::hint::black_box(FAMILY.run(input).map_err(|error| error.to_string())).ok();
        });
    };
}
