//! Joins the modules of `web/src` into one inline script, so that building needs no JavaScript
//! tools.
//!
//! It knows the two forms that `web/eslint.config.js` allows: `import { a } from "./b.js";` and
//! `export` before a declaration. Each module keeps its own scope, and all share their exports.

/// A module comes after those that it uses while it loads.
pub(crate) fn bundle(modules: &[&str]) -> String {
    modules.iter().map(|source| scoped(source)).collect()
}

fn scoped(source: &str) -> String {
    let (mut body, mut exports) = (String::new(), Vec::new());
    let mut in_import = false;
    for line in source.lines() {
        if in_import || line.starts_with("import ") {
            in_import = !line.ends_with(';');
            continue;
        }
        let declaration = line.strip_prefix("export ");
        exports.extend(declaration.and_then(declared_name));
        body += declaration.unwrap_or(line);
        body.push('\n');
    }
    let exports = exports.join(", ");
    format!(
        "const {{ {exports} }} = await (async () => {{\n{body}return {{ {exports} }};\n}})();\n"
    )
}

fn declared_name(declaration: &str) -> Option<&str> {
    let mut words = declaration.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.find(|word| !["", "async", "function", "class", "const"].contains(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_loses_its_imports_and_hands_out_its_exports() {
        let source = "import {\n  a,\n} from \"./a.js\";\nconst b = a;\n\
                      export async function* c() {}\nexport const D_E = b;\n";
        let script = "const { c, D_E } = await (async () => {\nconst b = a;\n\
                      async function* c() {}\nconst D_E = b;\nreturn { c, D_E };\n})();\n";
        assert_eq!(bundle(&[source]), script);
    }
}
