fn main() -> std::process::ExitCode {
    wardrop_cli::main(std::env::args_os()).into()
}
