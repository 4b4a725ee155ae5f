import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { folderWith, started, startRun, tankMonitor, tankRows, until } from "../cli/run-support.js";
import { bin, spawned } from "../support/cli.js";

const HOST = "127.0.0.1";

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A broker of the test's own, and the flags that reach it. */
async function startBroker(path) {
  const port = await freePort();
  const settings = [
    `listener ${port} ${HOST}`,
    "allow_anonymous true",
    "max_queued_messages 100000",
    "log_dest stderr",
    "log_type all",
  ];
  writeFileSync(path("broker.conf"), `${settings.join("\n")}\n`);
  // Debian keeps the broker in /usr/sbin, which is not on a user's path.
  const broker = started("mosquitto", ["-c", path("broker.conf")], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  await until(() => broker.said.stderr.includes(" running") || broker.child.exitCode !== null);
  expect(broker.child.exitCode, broker.said.stderr).toBeNull();
  return { broker, port, at: `-h ${HOST} -p ${port} -q 1` };
}

test("mosquitto_sub | faultcone run | mosquitto_pub -l publishes each result while the feed is live", async () => {
  const path = folderWith(await tankMonitor());
  const { broker, at } = await startBroker(path);
  const line = `mosquitto_sub ${at} -t tank/samples | "$0" "$1" run monitor.json - --format jsonl --state tank.state | mosquitto_pub ${at} -t tank/results -l`;
  const pipeline = started("sh", ["-c", line, process.execPath, bin], { cwd: path(), detached: true });
  onTestFinished(() => void process.kill(-pipeline.child.pid, "SIGKILL"));
  const listener = started("mosquitto_sub", `${at} -t tank/results`.split(" "));
  await until(() => broker.said.stderr.split("Sending SUBACK").length > 2);

  const messages = tankRows(80, 2, (k) => (k >= 50 ? 2 : 0))
    .map(([time, valve, level, flow]) => `${JSON.stringify({ time, valve, level, flow })}\n`)
    .with(20, '{"time": 2, "val\n');
  const sensor = started("mosquitto_pub", `${at} -t tank/samples -l`.split(" "));
  sensor.child.stdin.write(messages[0]);
  await listener.lines(1);
  sensor.child.stdin.write(messages.slice(1).join(""));
  await listener.lines(80);

  const direct = spawned(["run", path("monitor.json"), "-", "--format", "jsonl"], { input: messages.join("") });
  expect(listener.said.stdout).toBe(direct.stdout);
  expect(JSON.parse(listener.said.stdout.split("\n")[52])).toMatchObject({ sample: 53, alarm: 1, suspect: "level" });
  expect(pipeline.said.stderr).toContain("Line 21 is malformed");
});

test("two workers share 200 machines, and a killed one loses only what it had been given since its last save", async () => {
  const path = folderWith(await tankMonitor());
  const { broker, at } = await startBroker(path);
  const said = (text) => broker.said.stderr.split(text).length - 1;
  const rows = Array.from({ length: 200 }, (_, m) => tankRows(60, m + 2, (k) => (m === 150 && k >= 55 ? 2 : 0)));
  const messagesOf = (worker, ...ranges) =>
    ranges
      .flatMap(([from, to]) => Array.from({ length: to - from }, (_, k) => from + k))
      .flatMap((k) =>
        Array.from({ length: 100 }, (_, i) => {
          const [time, valve, level, flow] = rows[100 * worker + i][k];
          return `${JSON.stringify({ time, machine: `pump${100 * worker + i}`, valve, level, flow })}\n`;
        }),
      );
  const publish = (from, to) =>
    Promise.all(
      [0, 1].map((worker) => {
        const sensors = started("mosquitto_pub", `${at} -t hall${worker}/samples -l`.split(" "));
        sensors.child.stdin.end(messagesOf(worker, [from, to]).join(""));
        return sensors.status;
      }),
    );
  const flags = ["-", "--by", "machine", "--format", "jsonl"];
  const startWorker = (worker) => {
    const feed = started("mosquitto_sub", `${at} -c -i worker${worker} -t hall${worker}/#`.split(" "));
    const run = startRun(path, ...flags, "--state", `${worker}.state`);
    const out = started("mosquitto_pub", `${at} -t results/${worker} -l`.split(" "));
    feed.child.stdout.pipe(run.child.stdin);
    run.child.stdout.pipe(out.child.stdin);
    const kill = () => Promise.all([feed, run].map(({ child, status }) => child.kill("SIGKILL") && status));
    return { run, kill };
  };
  const listeners = [0, 1].map((worker) => started("mosquitto_sub", `${at} -t results/${worker}`.split(" ")));
  const savedAt = (sample) =>
    until(
      () =>
        existsSync(path("1.state")) &&
        JSON.parse(readFileSync(path("1.state"))).machines.filter(({ position }) => position.sample === sample)
          .length === 100,
    );
  /** The broker has heard that the worker has this many samples, so it will not send them again. */
  const acknowledged = (count) => until(() => said("Received PUBACK from worker1 ") >= count);
  const direct = (worker, ...ranges) =>
    spawned(["run", path("monitor.json"), ...flags], { input: messagesOf(worker, ...ranges).join("") })
      .stdout.split("\n")
      .slice(0, -1);
  const published = (worker) => listeners[worker].said.stdout.split("\n").slice(0, -1);

  startWorker(0);
  let worker = startWorker(1);
  await until(() => said("Sending SUBACK") === 4);

  // Killed after a save, it loses nothing: the broker keeps what is published meanwhile.
  await publish(0, 20);
  await Promise.all([savedAt(20), acknowledged(2000), listeners[1].lines(2000)]);
  await worker.kill();
  await publish(20, 30);
  worker = startWorker(1);
  await Promise.all([savedAt(30), listeners[1].lines(3000)]);
  expect(published(1)).toEqual(direct(1, [0, 30]));

  // Samples 31 to 33 get their results but miss the next save, and 34 and 35 are still in the pipe.
  const saved = readFileSync(path("1.state"));
  await publish(30, 33);
  await listeners[1].lines(3300);
  worker.run.child.kill("SIGSTOP");
  await publish(33, 35);
  await acknowledged(3500);
  await worker.kill();
  writeFileSync(path("1.state"), saved);
  startWorker(1);
  await publish(35, 60);
  await Promise.all([listeners[0].lines(6000), listeners[1].lines(5800)]);

  expect(published(0)).toEqual(direct(0, [0, 60]));
  expect(published(1)).toEqual([...direct(1, [0, 33]), ...direct(1, [0, 30], [35, 60]).slice(3000)]);
  const own = published(1)
    .map(JSON.parse)
    .filter(({ machine }) => machine === "pump150");
  expect(own.slice(32, 34)).toMatchObject([
    { sample: 33, time: 3.2, bad_data: 0 },
    { sample: 31, time: 3.5, bad_data: 1, alarm: null },
  ]);
  expect(own.at(-1)).toMatchObject({ time: 5.9, alarm: 1, suspect: "level" });
});

test("samples whose acknowledgements never reached the broker are judged twice, with a warning", async () => {
  const path = folderWith(await tankMonitor());
  const { broker, port, at } = await startBroker(path);
  let isCut = false;
  const link = createServer((client) => {
    const upstream = connect(port, HOST).on("error", () => {});
    upstream.pipe(client);
    client.on("data", (bytes) => isCut || upstream.write(bytes));
    client.on("error", () => {}).on("close", () => upstream.destroy());
  }).listen(0, HOST);
  await once(link, "listening");
  onTestFinished(() => void link.close());
  const startWorker = () => {
    const feed = started(
      "mosquitto_sub",
      `-h ${HOST} -p ${link.address().port} -q 1 -c -i worker -t samples`.split(" "),
    );
    const run = startRun(path, "-", "--by", "machine", "--format", "jsonl", "--state", "worker.state");
    feed.child.stdout.pipe(run.child.stdin);
    return { feed, run };
  };
  const messages = tankRows(33, 2).map(
    ([time, valve, level, flow]) => `${JSON.stringify({ time, machine: "pump", valve, level, flow })}\n`,
  );
  const sensor = started("mosquitto_pub", `${at} -t samples -l`.split(" "));

  const first = startWorker();
  await until(() => broker.said.stderr.includes("Sending SUBACK"));
  sensor.child.stdin.write(messages.slice(0, 30).join(""));
  await until(() => broker.said.stderr.split("Received PUBACK from worker").length > 30);
  isCut = true;
  sensor.child.stdin.write(messages.slice(30).join(""));
  await first.run.lines(33);
  first.feed.child.kill("SIGKILL");
  expect(await first.run.status).toBe(0);

  isCut = false;
  const { run } = startWorker();
  await run.lines(3);
  expect(run.said.stdout.trim().split("\n").map(JSON.parse)).toMatchObject(
    [34, 35, 36].map((sample, i) => ({ sample, time: (30 + i) / 10 })),
  );
  await until(() => run.said.stderr.includes("Time goes backward"));
});
