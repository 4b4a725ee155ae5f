import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { folderWith, started, tankMonitor, tankRows, until } from "../cli/run-support.js";
import { bin, spawned } from "../support/cli.js";

const HOST = "127.0.0.1";

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

test("mosquitto_sub | faultcone run | mosquitto_pub -l publishes each result while the feed is live", async () => {
  const path = folderWith(await tankMonitor());
  const port = await freePort();
  writeFileSync(path("broker.conf"), `listener ${port} ${HOST}\nallow_anonymous true\nlog_dest stderr\nlog_type all\n`);
  // Debian keeps the broker in /usr/sbin, which is not on a user's path.
  const broker = started("mosquitto", ["-c", path("broker.conf")], { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
  await until(() => broker.said.stderr.includes(" running") || broker.child.exitCode !== null);
  expect(broker.child.exitCode, broker.said.stderr).toBeNull();

  const at = `-h ${HOST} -p ${port} -q 1`;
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
