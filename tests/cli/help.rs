//! `--help` and shell completions.

use crate::sandbox::Sandbox;

#[test]
fn every_command_has_examples_and_is_completed_by_every_shell() {
    let sandbox = Sandbox::new();
    let help = sandbox.run_ok("--help");
    assert!(help.contains("Examples:"));
    let list = help.split_once("Commands:\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let commands = list.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    let commands = Vec::from_iter(commands.filter(|command| *command != "help"));
    assert!(commands.contains(&"resume"));
    for command in &commands {
        assert!(sandbox.run_ok(&format!("{command} --help")).contains(&format!("\n  trifid {command}")), "{command}");
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = sandbox.run_ok(&format!("completions {shell}"));
        assert!(commands.iter().all(|command| script.contains(command)) && script.contains("wall-time"), "{shell}");
    }
}
