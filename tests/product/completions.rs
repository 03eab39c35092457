//! The scripts with which shells complete the command.

use std::process::Command;

use crate::command::{Ran, Scratch};

#[test]
fn bash_completes_commands_flags_and_values() {
    let folder = Scratch::new();
    folder.write("wasmfed.bash", folder.ask("completions bash").exits(0).stdout);
    for (typed, offered) in
        [("doc", "doctor"), ("run --repl", "--replications"), ("new --lang p", "python")]
    {
        let script = format!(
            "source wasmfed.bash; COMP_WORDS=(wasmfed {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _wasmfed wasmfed ${{COMP_WORDS[COMP_CWORD]}} ${{COMP_WORDS[COMP_CWORD - 1]}}
             echo ${{COMPREPLY[*]}}"
        );
        let bash =
            Command::new("bash").args(["-c", &script]).current_dir(folder.path(".")).output();
        assert_eq!(Ran::from(bash.unwrap()).exits(0).stdout.trim(), offered);
    }
}

#[test]
fn every_shell_gets_a_script() {
    for shell in ["elvish", "fish", "powershell", "zsh"] {
        let script = Scratch::new().wasmfed(["completions", shell]).exits(0).stdout;
        assert!(script.contains("replications"), "{shell}");
    }
}
