// Splits a rent and watches a division, with nothing but fetch. The same calls work in a browser.
//   envyfree serve --http 127.0.0.1:8080
//   npm install && npm run build && npm start -- http://127.0.0.1:8080

import { type CallOptions, ConnectError, createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { AssignmentService } from "./generated/envyfree/v1/assignment_service_pb.js";
import { DivisionService } from "./generated/envyfree/v1/division_service_pb.js";

const transport = createConnectTransport({ baseUrl: process.argv[2] ?? "http://127.0.0.1:8080" });
const token = process.env.ENVYFREE_TOKEN;
const options = { timeoutMs: 60_000, headers: token ? [["Authorization", `Bearer ${token}`]] : [] } satisfies CallOptions;

async function splitARent(): Promise<void> {
  // Numbers travel as text, so that they stay exact.
  const flat = {
    items: [{ name: "Attic" }, { name: "Garden room" }],
    agents: [
      { name: "Nora", values: ["700", "500"] },
      { name: "Pavel", values: ["640", "560"] },
    ],
    rules: [{ kind: { case: "limit" as const, value: { least: "1", most: "1" } } }],
    total: "1200",
  };
  const { shares } = await createClient(AssignmentService, transport).assign(flat, options);
  for (const { agent, items, payment } of shares) console.log(`${agent} has ${items.join()} for ${payment}`);
}

async function watchADivision(): Promise<void> {
  const agents = [
    { name: "Ana", values: ["3", "6", "3"] },
    { name: "Bo", values: ["1", "2"] },
    { name: "Cy", values: ["0", "1/2", "4"] },
    { name: "Di", values: ["2.5", "1", "1"] },
  ];
  const watching = createClient(DivisionService, transport).watchDivide({ request: { agents } }, options);
  for await (const { message } of watching) {
    if (message.case === "event") console.log(`Step ${message.value.sequence}: ${message.value.detail.case}`);
    if (message.case === "result") console.log(`The largest envy is ${message.value.certificate?.maxEnvy}`);
  }
}

try {
  await splitARent();
  await watchADivision();
} catch (error) {
  console.error(ConnectError.from(error).message);
  process.exitCode = 1;
}
