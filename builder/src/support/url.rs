//! Telling a URL from a path, and naming one without giving away its secrets.

use std::path::Path;

/// The text of `path`, if it is an http or https URL.
pub fn as_url(path: &Path) -> Option<&str> {
    let text = path.to_str()?;
    let (scheme, _) = text.split_once("://")?;
    ["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known)).then_some(text)
}

/// `url` without its query string, fragment and password, any of which may grant access.
pub fn redacted(url: &str) -> String {
    let public = url.split(['?', '#']).next().unwrap_or_default();
    let Some((scheme, rest)) = public.split_once("://") else { return public.to_owned() };
    let authority_end = rest.find('/').unwrap_or(rest.len());
    let host_start = rest[..authority_end].rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[host_start..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_left_out() {
        assert_eq!(redacted("https://me:p@ss@host/a@b.tin?sig=1#x"), "https://host/a@b.tin");
        assert_eq!(redacted("http://host?sig=/@"), "http://host");
    }
}
