// The fields that choose a system of a listening test: a voice, a method and a version.

import { api } from "./api.js";
import { choice, field, h } from "./dom.js";
import { OWN_METHOD, WHOLE_SPEAKER } from "./voices.js";

// Gives a function that makes the fields of system `n`, perhaps with what was `last` chosen.
export async function systemFields({ methods, voices }) {
  const versions = await api("versions");
  const distinct = versions.filter((own, n) => !own.only_ratings || n === versions.length - 1);
  const named = distinct.map(({ version, command, summary }) => [version, `${version}: ${command}, ${summary}`]);
  return (n, last) => {
    const voice = choice([WHOLE_SPEAKER, ...voices], last?.voice, {
      name: `voice${n}`,
      onchange: () => (method.value = ""),
    });
    const method = choice(voices.length ? [OWN_METHOD, ...methods] : methods, last?.method ?? methods[n], {
      name: `method${n}`,
    });
    const version = choice(named, last?.version, { name: `version${n}` });
    const at = field("At version", version);
    return {
      element: voices.length
        ? h(".pair.thirds", {}, field(n ? "Against voice" : "Voice", voice), field("Method", method), at)
        : h(".pair", {}, field(n ? "Against method" : "Method", method), at),
      value: () => ({ voice: voice.value || null, method: method.value, version: Number(version.value) }),
    };
  };
}
