// The API page: the OpenAPI description, made readable without anything from the network.

import { request } from "./api.js";
import { card, fill, h, table, td } from "./dom.js";

const withCode = (words = "") => words.split("`").map((part, n) => (n % 2 ? h("code", {}, part) : part));

export async function show(page) {
  const { paths, components } = await (await request("openapi.json")).json();
  const resolved = (schema) => components.schemas[schema?.$ref?.split("/").at(-1)] ?? schema;

  function typeOf(given) {
    const schema = resolved(given) ?? {};
    if (schema.anyOf) return schema.anyOf.map(typeOf).join(" | ");
    if (schema.enum || schema.const) return (schema.enum ?? [schema.const]).join(" | ");
    if (schema.properties) return `{${Object.keys(schema.properties).join(", ")}}`;
    if (schema.type === "array") return `[${typeOf(schema.items ?? schema.prefixItems?.[0])}]`;
    return schema.type ?? "any";
  }

  function describe([path, method, { description, parameters = [], requestBody, responses }]) {
    const body = resolved(Object.values(requestBody?.content ?? {})[0]?.schema);
    const inBody = Object.entries(body?.properties ?? {}).map(([name, schema]) => ({
      name,
      schema,
      required: body.required?.includes(name),
    }));
    const rows = [...parameters, ...inBody].map(({ name, schema, required }) =>
      h(
        "tr",
        {},
        h("td.symbol", {}, name),
        h("td.prose", {}, typeOf(schema)),
        td(required ? "required" : (JSON.stringify(schema.default) ?? "")),
        h("td.prose", {}, withCode(schema.description)),
      ),
    );
    const [[type, { schema }]] = Object.entries(responses[200].content);
    return h(
      "details",
      { open: path === "/api/synth" },
      h("summary", {}, h("span.tag", {}, method.toUpperCase()), h("b.symbol", {}, path), h("span.muted", {}, withCode(description))),
      rows.length > 0 && h(".scroll", {}, table(["Field", "Type", "Default", "Meaning"], rows)),
      h("p.pad", {}, "Returns ", h("code", {}, type === "application/json" ? typeOf(schema) : type)),
    );
  }

  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map((entry) => [path, ...entry]),
  );
  const tagOf = ([, , { tags }]) => tags[0];
  const group = (tag) =>
    card(tag[0].toUpperCase() + tag.slice(1), "", operations.filter((own) => tagOf(own) === tag).map(describe));
  const example = `curl ${location.origin}/api/synth --json '{"text": "Hello."}' -o hello.wav`;
  fill(
    page.root,
    h(".heading", {}, h("h1", {}, "HTTP API"), h("a.last", { href: "openapi.json" }, "openapi.json")),
    h("pre.card.pad", {}, example),
    [...new Set(operations.map(tagOf))].map(group),
  );
}
