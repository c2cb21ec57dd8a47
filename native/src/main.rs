//! The `trifid` program. The commands are implemented in the library, so that a user's program can offer them too.

fn main() -> std::process::ExitCode {
    trifid::cli::main()
}
