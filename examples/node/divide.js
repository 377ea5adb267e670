// A client made from the .proto files alone: npm install && node divide.js [HOST:PORT]
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const definition = loader.loadSync("envyfree/v1/division_service.proto", { includeDirs });
const { DivisionService } = grpc.loadPackageDefinition(definition).envyfree.v1;
const client = new DivisionService(process.argv[2] ?? "127.0.0.1:50051", grpc.credentials.createInsecure());

const agents = [
  { name: "Ana", values: ["3", "6", "3"] },
  { name: "Bo", values: ["1", "2"], breakpoints: ["0", "1/3", "1"] },
  { name: "Cy", values: ["0", "0.5", "4"] },
];
client.divide({ agents }, { deadline: Date.now() + 10_000 }, (error, response) => {
  client.close();
  if (error) throw error;
  console.log(JSON.stringify(response, null, 2));
});
