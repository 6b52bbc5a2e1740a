/** `v1.2.3` and `1.2.3` are one version. */
export function withoutV(version: string): string {
  return version.replace(/^v(?=\d)/i, "");
}

/** Always seven digits. Git's own abbreviation grows with the repository, so clones would disagree on a version. */
export function shortHash(commit: string): string {
  return commit.slice(0, 7);
}

/** A version with `-pre<hash>`, before any `+metadata`. The letters keep a hash such as 0123456 a valid label. */
export function withPreReleaseLabel(version: string, commit: string = ""): string {
  return version.replace(/(?=\+)|$/, `-pre${shortHash(commit)}`);
}

/** Git's rules, as `git check-ref-format` and `git tag` apply them. */
export function isTagName(name: string): boolean {
  return !/[^!-~\x80-\uffff]|[~^:?*[\\]|\.\.|@\{|^-|\.$|(^|\/)(\.|\/|$)|\.lock(\/|$)/.test(name);
}
