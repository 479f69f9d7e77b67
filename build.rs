fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `keel explain` embeds these pages.
    println!("cargo::rerun-if-changed=docs/codes");
    // LALRPOP names only the grammars that it has seen, and would miss a new one.
    println!("cargo::rerun-if-changed=src");
    lalrpop::Configuration::new()
        .emit_rerun_directives(true)
        .set_in_dir("src")
        .process()
}
