//! The `rolecall` binary.

fn main() -> std::process::ExitCode {
    rolecall::cli::run()
}
