fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `keel explain` embeds these pages.
    println!("cargo::rerun-if-changed=docs/codes");
    lalrpop::Configuration::new()
        .emit_rerun_directives(true)
        .set_in_dir("src")
        .process()
}
