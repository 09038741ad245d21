use lanepack::Isa;

fn supported() -> Vec<&'static str> {
    Isa::supported().map(Isa::name).collect()
}

#[test]
fn supported_isas_agree_with_the_standard_library() {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let vector = [
        ("sse4.2", is_x86_feature_detected!("sse4.2")),
        (
            "avx2",
            is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("fma"),
        ),
        ("avx512", is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vl")),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let vector = [("neon", cfg!(target_arch = "aarch64"))];
    let expected: Vec<_> = [("scalar", true)]
        .iter()
        .chain(&vector)
        .filter(|isa| isa.1 && (isa.0 == "scalar" || !cfg!(miri)))
        .map(|isa| isa.0)
        .collect();
    assert_eq!(supported(), expected);
}

/// Scripts that emulate a CPU, or set `LANEPACK_ISA`, say in `LANEPACK_EXPECT_ISA` what must be in use.
#[test]
fn the_expected_isa_is_in_use() {
    let requested = std::env::var("LANEPACK_ISA")
        .ok()
        .filter(|name| cfg!(feature = "std") && supported().contains(&name.as_str()));
    let expected = std::env::var("LANEPACK_EXPECT_ISA").ok().or(requested);
    assert_eq!(
        Isa::detect().to_string(),
        expected.as_deref().unwrap_or(supported().last().unwrap())
    );
}
