import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { test } from "node:test";
import { setImmediate as turn } from "node:timers/promises";
import { unpack } from "../../../js/shared/codec.js";
import { Connection, LatestRequest } from "../../../js/shared/connection.js";

function connect(t) {
  let scene = { sequence: 1, body: ["first"] };
  const sent = [];
  const model = Object.assign(new EventEmitter(), {
    get: (name) => ({ _scene: scene, _revision: scene.sequence, mode: "line" })[name],
    send: (message) => sent.push(message),
  });
  const lifetime = new AbortController();
  t.after(() => lifetime.abort());
  return {
    connection: new Connection(model, lifetime.signal),
    sent,
    reply: (id, revision = 1) => model.emit("msg:custom", { reply: id, revision, body: "done" }, []),
    publish(sequence, body) {
      scene = { sequence, body };
      model.emit("change:_scene");
      model.emit("change:_revision");
    },
  };
}

test("arrays are read from any kind of buffer, aligned or not", () => {
  const bytes = new Uint8Array(19);
  bytes.set(new Uint8Array(Float64Array.of(1.5, -2).buffer), 3);
  const body = { list: [{ $array: "f8", offset: 8, length: 1 }] };
  for (const buffer of [new DataView(bytes.buffer, 3), bytes.subarray(3), bytes.slice(3).buffer]) {
    assert.deepEqual(unpack(body, buffer), { list: [Float64Array.of(-2)] });
  }
});

test("a reply that overtakes its scene waits for it, and an old scene is ignored", async (t) => {
  const { connection, sent, reply, publish } = connect(t);
  let seen;
  connection.request("zoom").then(() => (seen = connection.scene));
  reply(sent[0].id, 3);
  await turn();
  assert.equal(seen, undefined);
  publish(3, ["third"]);
  publish(2, ["second"]);
  await turn();
  assert.deepEqual([seen, connection.scene], [["third"], ["third"]]);
});

test("one request is in flight, and only the newest waits", async (t) => {
  const { connection, sent, reply } = connect(t);
  const latest = new LatestRequest(connection, "zoom", () => {});
  for (const n of [1, 2, 3]) latest.send({ n });
  reply("another tab's:0");
  await turn();
  assert.equal(sent.length, 1);
  reply(sent[0].id);
  await turn();
  assert.deepEqual(
    sent.map((message) => message.arguments.n),
    [1, 3],
  );
});

test("a lost request is sent again, until it is answered", (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const { connection, sent, reply } = connect(t);
  connection.request("zoom");
  t.mock.timers.tick(3000);
  reply(sent[1].id);
  t.mock.timers.tick(60_000);
  assert.deepEqual(sent, [sent[0], sent[0]]);
});

test("a choice shows at once, is sent once, and then gives way to Python's value", async (t) => {
  const { connection, sent, reply } = connect(t);
  const { choices } = connection;
  const heard = [];
  choices.watch("mode", () => heard.push(choices.get("mode")), t.signal);
  choices.set({ mode: "points" });
  choices.set({ span: 1 });
  choices.set({ span: 2 });
  assert.deepEqual([heard, choices.get("span"), sent.length], [["points"], 2, 1]);
  reply(sent[0].id);
  await turn();
  assert.deepEqual(sent[1].arguments, { choices: { span: 2 } });
  assert.deepEqual([heard, choices.busy], [["points", "line"], true]);
});
