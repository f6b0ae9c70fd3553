//! The `polymads` command.

fn main() -> std::process::ExitCode {
    polymads::cli::main(std::env::args_os(), &[], None).into()
}
