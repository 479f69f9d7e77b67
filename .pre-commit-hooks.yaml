# It runs the `keel` on the PATH, so that installing the hook needs no Rust toolchain.
- id: keel
  name: keel check
  description: Type-check a Sail specification
  entry: keel check
  language: system
  files: (\.sail|\.sail_project|(^|/)keel\.toml)$
  # A specification is checked as a whole, whichever of its files changed.
  pass_filenames: false
