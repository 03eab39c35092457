//! Joins the page's ES modules into one script, so that building wasmfed needs no bundler.
//!
//! A module may use `import { a, b } from "./name.js";` and `export` before a declaration, each at
//! the start of a line. Modules are known by their file names alone, and form no cycle.

/// A module's file name and its text.
pub type Module<'a> = (&'a str, &'a str);

/// A script that runs each module once, after those that it imports.
pub fn bundle<'a>(modules: impl Iterator<Item = &'a Module<'a>>) -> String {
    let definitions: String = modules.map(|(name, text)| define(name, text)).collect();
    format!(
        "const definitions = {{\n{definitions}}};\n\
         const loaded = {{}};\n\
         const load = (name) => (loaded[name] ??= definitions[name]());\n\
         Object.keys(definitions).forEach(load);\n"
    )
}

fn define(name: &str, text: &str) -> String {
    let (mut body, mut exports, mut is_importing) = (String::new(), Vec::new(), false);
    // Documentation and types are of no use to a browser.
    for mut line in text.lines().filter(|line| !is_comment(line.trim_start())) {
        if let Some(rest) = line.strip_prefix("import ") {
            (line, is_importing) = (rest, true);
            body += "const ";
        } else if let Some(declaration) = line.strip_prefix("export ") {
            let name = declaration.trim_start_matches("async ").split([' ', '(']).nth(1);
            exports.extend(name);
            line = declaration;
        }
        match line.split_once(" from \"").filter(|_| is_importing) {
            Some((names, path)) => {
                let file = path.rsplit('/').next().unwrap_or(path).trim_end_matches("\";");
                body += &format!("{names} = load({file:?});\n");
                is_importing = false;
            }
            None if line.trim() == "*" => {}
            None => body += &format!("{}\n", line.trim_start()),
        }
    }
    format!("{name:?}() {{\n{body}return {{ {} }};\n}},\n", exports.join(", "))
}

/// A line that opens with a cast goes on with code.
fn is_comment(line: &str) -> bool {
    let is_cast = line.starts_with("/**") && line.contains("*/ (");
    !is_cast && ["/**", "* ", "*/", "//"].iter().any(|it| line.starts_with(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cast_is_kept_with_its_code() {
        let defined = define("y.js", "/** Why. */\n/** @type {A} */ (a).b();\n");
        assert!(defined.contains("(a).b();") && !defined.contains("Why"), "{defined}");
    }

    #[test]
    fn imports_become_loads_and_exports_are_returned() {
        let text = "// Why.\nimport {\n  a,\n} from \"../page/x.js\";\n\
                    export const b = 1;\nexport async function c() {}\n";
        assert_eq!(
            define("y.js", text),
            "\"y.js\"() {\nconst {\na,\n} = load(\"x.js\");\n\
             const b = 1;\nasync function c() {}\nreturn { b, c };\n},\n"
        );
    }
}
