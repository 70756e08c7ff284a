//! The coordinator as a program of its own.

fn main() -> std::process::ExitCode {
    mpscl_server::main()
}
