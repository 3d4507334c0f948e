fn main() {
    // The interpreter supplies Python's symbols. maturin tells the linker so, a plain
    // `cargo build` does not.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "macos") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-undefined,dynamic_lookup");
    }
}
