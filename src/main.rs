mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> std::process::ExitCode {
    allocator::advise_huge_pages();
    allocator::explain_panics_of_z3();
    keel::main()
}
