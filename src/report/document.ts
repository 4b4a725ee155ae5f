import { type Content, Html, html } from "./html.js";
import { script, scriptHash, stylesheet } from "./page.generated.js";

/** What a page comes down to. */
export interface Verdict {
  tone: "good" | "caution" | "bad" | "neutral";
  /** A word or two, for the badge and the browser's tab. */
  label: string;
  /** One plain sentence. */
  sentence: string;
}

export interface Page {
  /** Such as "Run report". */
  kind: string;
  /** The files that it is about. */
  subject?: string;
  verdict: Verdict;
  body: Content;
}

/** Nothing may be fetched or sent, and no script but the page's own may run. */
const POLICY = [
  "default-src 'none'",
  `script-src '${scriptHash}'`,
  "style-src 'unsafe-inline'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** One file that holds its own style, script and data. */
export function documentOf({ kind, subject, verdict, body }: Page): string {
  return html`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${new Html(POLICY)}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="icon" href="data:,">
    <title>${verdict.label} · ${subject ?? kind}</title>
    <style>${new Html(stylesheet)}</style>
    </head>
    <body>
    <main>
    <header class="${verdict.tone}">
    <p class="about"><b class="badge">${verdict.label}</b><span>${kind}${subject && ` · ${subject}`}</span></p>
    <h1>${verdict.sentence}</h1>
    </header>
    <noscript><p>The charts need JavaScript. Open this file in a browser to see them.</p></noscript>
    ${body}
    <footer>Made by faultcone. This file is complete in itself and uses no network. Charts by uPlot.</footer>
    </main>
    <script>${new Html(script)}</script>
    </body>
    </html>
  `.text;
}
