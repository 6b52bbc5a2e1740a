/** The site's one style sheet. It follows the reader's choice of light or dark, and needs no font or script. */
export const STYLE: string = `:root {
  color-scheme: light dark;
  --page: #ffffff; --text: #1d2329; --quiet: #58636e; --link: #0b5cad; --line: #d9dee3; --panel: #f4f6f8;
}
@media (prefers-color-scheme: dark) {
  :root { --page: #14181c; --text: #dfe5ea; --quiet: #9aa7b2; --link: #7db8f5; --line: #333c45; --panel: #1d2329; }
}
* { box-sizing: border-box; }
html { -webkit-text-size-adjust: 100%; }
body { margin: 0; background: var(--page); color: var(--text); font: 1rem/1.6 system-ui, sans-serif; }
a { color: var(--link); }

body > header { display: flex; gap: 0.75rem; align-items: baseline; padding: 0.75rem 1.25rem; border-bottom: 1px solid var(--line); }
.name { color: inherit; font-size: 1.15rem; font-weight: 700; text-decoration: none; overflow-wrap: anywhere; }
.version { color: var(--quiet); }
.menu { margin-left: auto; }

main { min-width: 0; max-width: 56rem; padding: 0.5rem 1.25rem 2rem; overflow-wrap: break-word; }
h1, h2, h3, h4 { margin: 1.6em 0 0.6em; line-height: 1.25; }
h1 { margin-top: 0.8em; font-size: 2rem; }
h2 { padding-bottom: 0.25em; border-bottom: 1px solid var(--line); }
img { max-width: 100%; }
hr { border: 0; border-top: 1px solid var(--line); }
blockquote { margin: 1em 0; padding: 0 1em; border-left: 3px solid var(--line); color: var(--quiet); }
code, kbd, pre { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: 0.875em; line-height: 1.5; }
code, kbd { padding: 0.1em 0.3em; border-radius: 4px; background: var(--panel); }
pre { padding: 0.9em 1em; border: 1px solid var(--line); border-radius: 6px; background: var(--panel); overflow-x: auto; }
pre code { padding: 0; font-size: inherit; }
.table { margin: 1em 0; overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9375em; }
th, td { padding: 0.4em 0.75em; border: 1px solid var(--line); vertical-align: top; }
td:nth-child(2):not(:last-child):not([align]) { min-width: 12em; }
th { background: var(--panel); }
th:not([align]) { text-align: left; }
.contents > li { margin-top: 0.6em; font-weight: 600; }
.contents ul { font-weight: 400; }
main > footer { display: flex; gap: 1rem; margin-top: 3rem; }
[rel="next"] { margin-left: auto; text-align: right; }
[rel="prev"]::before { content: "← "; }
[rel="next"]::after { content: " →"; }

nav { padding: 1rem 1.25rem; border-top: 1px solid var(--line); font-size: 0.9375rem; overflow-wrap: anywhere; }
nav ul { margin: 0; padding: 0; list-style: none; }
nav a { display: block; padding: 0.35rem 0.6rem; border-radius: 4px; color: inherit; line-height: 1.35; text-decoration: none; }
nav a:hover, nav [aria-current] { background: var(--panel); color: var(--link); }
nav [aria-current] { font-weight: 600; }
nav p { margin: 1rem 0.6rem 0.25rem; color: var(--quiet); font-size: 0.75rem; font-weight: 600; letter-spacing: 0.05em; text-transform: uppercase; }

@media (min-width: 56rem) {
  body { display: grid; grid-template: auto 1fr / 17rem minmax(0, 1fr); max-width: 76rem; margin: auto; }
  body > header { grid-area: 1 / 1 / 2 / 3; padding-inline: 1.85rem; }
  .menu { display: none; }
  main { grid-area: 2 / 2; padding-inline: 2rem; }
  nav { grid-area: 2 / 1; position: sticky; top: 0; align-self: start; max-height: 100vh; border: 0; overflow-y: auto; }
}
@media print {
  body { display: block; }
  nav, .menu, main > footer { display: none; }
}
`;
