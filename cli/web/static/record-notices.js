// What the Record page says of a take.

import { button, h } from "./dom.js";

export const notice = (kind, title, ...rest) =>
  h(`.notice.${kind}`, {}, h("strong", {}, title), rest);

export function outcomeNotice({ is_kept, may_be_kept, faults }, keep) {
  const item = ({ kind, advice, detail }) =>
    h("li", {}, h("span.tag.bad", {}, kind), " ", advice, detail && h("small.muted", {}, detail));
  const list = faults.length > 0 && h("ul", {}, faults.map(item));
  if (is_kept)
    return list ? notice("warn", "Saved, with a warning.", list) : notice("good", "Good. Saved.");
  return notice(
    "bad",
    "Please read it again.",
    list,
    may_be_kept && button("Keep it anyway", keep),
  );
}

export function unsentNotice(error, take, retry, discard) {
  const where = take.isHeld ? "This browser keeps it" : "Leave this tab open: it has the take";
  return notice(
    "bad",
    "The take is not saved yet.",
    h("p", {}, error.message),
    h("p", {}, `${where} until the server has saved it.`),
    [button("Try again", retry), " ", button("Discard it", discard, ".danger")],
  );
}
