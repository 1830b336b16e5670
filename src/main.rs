//! The `kutta` command.

fn main() -> std::process::ExitCode {
    kutta::cli::main()
}
