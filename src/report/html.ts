/** Markup that is safe to put in a page. Only `html` and this folder's own constants may become one. */
export class Html {
  constructor(readonly text: string) {}
}

/** Text is escaped, a list is joined, and what is absent leaves nothing. */
export type Content = Html | string | number | undefined | false | readonly Content[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Control characters, and those that would reverse the rest of a sentence. */
const UNPRINTABLE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

function markupOf(content: Content): string {
  if (content === undefined || content === false) return "";
  if (content instanceof Html) return content.text;
  if (typeof content === "object") return Array.from(content, markupOf).join("");
  return String(content)
    .replace(/[&<>"']/g, (character) => ENTITIES[character])
    .replace(UNPRINTABLE, "\ufffd");
}

/** A template whose values are shown as text, unless they are `Html` themselves. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  return new Html(parts.map((part, i) => part.replace(/\n\s*/g, "\n") + markupOf(values[i])).join(""));
}

/** Data for the page's script. With no "<" in it, nothing can end the element early. */
export function dataElement(role: "chart" | "timeline", data: unknown): Html {
  const json = new Html(JSON.stringify(data).replaceAll("<", "\\u003c"));
  return html`<script type="application/json" class="${role}">${json}</script>`;
}
